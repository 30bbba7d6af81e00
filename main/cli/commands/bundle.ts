import { resolve } from 'node:path';
import { NO_BYTES, startsWith, toHex } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import type { BoardName, SideTableFormat } from '../../../shared/model/wasefire.ts';
import { fileStem } from '../../../shared/text.ts';
import { formatBytes } from '../../../shared/units.ts';
import { checkCouldBeSide } from '../../images/firmware-file.ts';
import { type Bundle, encodeBundle, isBundle } from '../../images/wfb.ts';
import { prepareModule, refuseIfBlocked } from '../../platforms/prepare.ts';
import { addSideTable, metadataOf } from '../../platforms/wasefire/payload.ts';
import { readUserFile, writeAtomically } from '../../store/files.ts';
import { WASM_MAGIC } from '../../wasm/sections.ts';
import { warnOfFindings } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

interface Options {
  output?: string;
  name?: string;
  version?: string;
  board?: BoardName;
  sideTable?: SideTableFormat;
  force?: boolean;
}

function appletBundle(path: string, { name, version, board, sideTable = 'new', force }: Options): Bundle {
  const {
    report: verdict,
    sent,
    defaultName,
  } = prepareModule({ module: { path } }, { platform: 'wasefire', board: board ?? null });
  if (!force) refuseIfBlocked(verdict);
  warnOfFindings({ ...verdict, findings: verdict.findings.filter(({ code }) => code !== 'no-debug-info') });
  const label = metadataOf(name ?? defaultName, version ?? verdict.bundle?.version);
  if (verdict.kind === 'pulley' || verdict.kind === 'native')
    return { contents: 'applet', kind: verdict.kind, ...label, data: sent };
  return { contents: 'applet', kind: 'wasm', ...label, data: addSideTable(label.name, sent, sideTable) };
}

function bundleOf(paths: string[], options: Options): Bundle {
  const [first = ''] = paths;
  const files = paths.map((path) => readUserFile(path, LIMITS.firmwareBytes));
  const isApplet =
    files.some((bytes) => startsWith(bytes, WASM_MAGIC) || isBundle(bytes)) ||
    paths.some((path) => /\.wa(sm|t)$/i.test(path));
  if (paths.length > (isApplet ? 1 : 2)) {
    throw new DockError(
      'bad-usage',
      'That is too many files for one bundle.',
      "Give one applet, or a platform's side A and then side B.",
    );
  }
  if (isApplet) return appletBundle(resolve(first), options);
  for (const [index, name] of paths.entries()) checkCouldBeSide({ name, bytes: files[index] ?? NO_BYTES });
  const [sideA = NO_BYTES, sideB = NO_BYTES] = files;
  return { contents: 'platform', ...metadataOf(options.name ?? fileStem(first), options.version), sideA, sideB };
}

export default async function bundle({ operands: [paths], options }: Invocation<Options, [string[]]>): Promise<void> {
  const path = options.output ?? `${fileStem(paths[0] ?? '')}.wfb`;
  if (paths.some((input) => resolve(input) === resolve(path))) {
    throw new DockError(
      'bad-usage',
      `The bundle would overwrite ${path}, which it is made from.`,
      'Name another file with --output.',
    );
  }
  const made = bundleOf(paths, options);
  const bytes = encodeBundle(made);
  writeAtomically(path, bytes);
  const facts = {
    path: resolve(path),
    contents: made.contents,
    name: made.name,
    version: toHex(made.version),
    size: bytes.length,
  };
  report(options.json, facts, () => [
    `Wrote ${path}: the ${made.contents} ${made.name}, ${formatBytes(bytes.length)}.`,
  ]);
}
