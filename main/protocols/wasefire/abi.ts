/** The applet API: every import's link name and number of parameters, by group. All take and return `i32`s, in `env`. */
import type { ApiGroup } from '../../../shared/model/wasefire.ts';
import { takes } from '../../wasm/module.ts';

// biome-ignore format: a group to a line reads as the table that it is
const GROUPS = {
  scheduling: { sw: 0, sh: 0, sa: 0, se: 0 },
  debug: { dp: 2, dt: 1, dq: 1 },
  clock: { clk: 1 },
  rng: { rb: 2 },
  led: { lc: 0, lg: 1, ls: 2 },
  button: { bc: 0, br: 3, bu: 1 },
  timer: { ta: 2, tb: 3, tc: 1, td: 1 },
  gpio: { gc: 0, gf: 2, gr: 1, gw: 2, gl: 1, gg: 4, gu: 1 },
  uart: { uac: 0, uaz: 2, uaa: 1, uab: 1, uar: 3, uaw: 3, uae: 4, uad: 2 },
  'usb-serial': { usr: 2, usw: 2, use: 3, usd: 1, usf: 0 },
  'usb-ctap': { ucr: 1, ucw: 1, uce: 3, ucd: 1 },
  store: { smk: 0, sml: 0, si: 3, sr: 1, sf: 3, sk: 1, sc: 0, sfi: 3, sfr: 1, sff: 3 },
  platform: { ps: 1, pb: 0, pv: 2, pr: 0 },
  rpc: { ppr: 2, ppw: 2, ppe: 2, ppd: 0 },
  update: { pui: 1, pup: 2, puf: 0 },
  vendor: { vs: 4 },
  hash: { chs: 1, chi: 1, chu: 3, chf: 2, cht: 1, chj: 3, chv: 3, chg: 2, chr: 1, che: 7 },
  cbc: { cbs: 0, cbe: 4, cbd: 4 },
  ccm: { ccs: 0, cce: 5, ccd: 5 },
  gcm: { cgs: 0, cgt: 0, cge: 8, cgd: 8 },
  ec: { ces: 1, cet: 2, ceq: 3, ceb: 4, cep: 6, cei: 5, cev: 6 },
  ecdsa: { cds: 1, cdl: 4, cdk: 1, cdg: 2, cdp: 3, cdi: 5, cdv: 5, cdd: 2, cdw: 3, cdu: 3, cde: 4, cdm: 4 },
  ecdh: { cis: 1, cil: 4, cig: 2, cip: 3, cia: 4, cid: 3, cie: 4, cii: 4, cix: 3 },
  ed25519: { c2s: 0, c2l: 3, c2k: 0, c2g: 1, c2p: 2, c2i: 5, c2v: 5, c2d: 1, c2w: 2, c2u: 2, c2e: 2, c2m: 2 },
  fingerprint: { fr: 2, fu: 0, fms: 0, fmt: 0, fme: 4, fmE: 0, fmi: 3, fmI: 0, fmd: 1, fml: 1, fss: 0, fsc: 2, fsC: 0 },
} satisfies Record<ApiGroup, Record<string, number>>;

export type ImportName<Group extends ApiGroup = ApiGroup> = Group extends ApiGroup
  ? keyof (typeof GROUPS)[Group]
  : never;

export const IMPORTS: ReadonlyMap<string, { group: ApiGroup; type: string }> = new Map(
  Object.entries(GROUPS).flatMap(([group, imports]) =>
    Object.entries(imports).map(
      ([name, count]) => [name, { group: group as ApiGroup, type: takes(count, 'i32') }] as const,
    ),
  ),
);

/** `cbN` runs a handler: it gets the two words that the applet registered, and N more. */
export const EXPORTS = {
  init: takes(0),
  main: takes(0),
  alloc: takes(2, 'i32'),
  cb0: takes(2),
  cb1: takes(3),
  cb2: takes(4),
  cb3: takes(5),
} as const;

export type ExportName = keyof typeof EXPORTS;

/** The imports that lead the platform to call each optional export. */
export const EXPORT_USERS: Partial<Record<ExportName, ImportName[]>> = {
  alloc: ['sf', 'sk', 'sff', 'ps', 'pv', 'ppr', 'fme', 'fmi', 'fml', 'fsc'],
  cb0: ['ta', 'gg', 'uae', 'use', 'uce', 'ppe', 'fr'],
  cb1: ['br', 'fme'],
  cb2: ['fme', 'fmi'],
  cb3: ['fsc'],
};

export const ALLOWED_IN_INIT: readonly string[] = ['dp', 'sa', 'se'];
