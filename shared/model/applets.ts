import type { ErrorData } from '../errors.ts';
import type { PrecompiledKind } from '../platforms/capabilities.ts';
import type { Platform } from '../platforms/registry.ts';
import type { Simulation } from '../schemas.ts';
import type { Crash, DebugInfoKind } from './crashes.ts';

export const APPLET_STATUSES = ['running', 'exited', 'aborted', 'trapped', 'killed'] as const;
export type AppletStatus = (typeof APPLET_STATUSES)[number];

/** What a platform does not tell is null: WAMR gives the heap, and Wasefire the version and the status. */
export interface Applet {
  name: string;
  heap: number | null;
  version: string | null;
  status: AppletStatus | null;
  /** Null if it was installed by another tool. */
  build: { id: string; fileName: string; size: number; debugInfo: DebugInfoKind; installedAt: string } | null;
}

export function hasCrashed({ status }: Pick<Applet, 'status'>): boolean {
  return status === 'trapped' || status === 'aborted';
}

export function hasLines({ debugInfo }: { debugInfo: DebugInfoKind }): boolean {
  return debugInfo === 'dwarf' || debugInfo === 'source-map';
}

export interface Finding {
  /** A blocker stops an install unless it is forced. */
  severity: 'blocker' | 'warning';
  code: string;
  message: string;
  hint: string;
}

export function finding(severity: Finding['severity'], code: string, message: string, hint: string): Finding {
  return { severity, code, message, hint };
}

/** What an AOT file was compiled for. A device needs the same version, word size and byte order, and its own architecture. */
export interface AotTarget {
  version: number;
  /** The releases that load this version. */
  runtime: string;
  architecture: string;
  bits: 32 | 64;
  byteOrder: 'little-endian' | 'big-endian';
  executesInPlace: boolean;
  /** Null where the file does not say. */
  features: string[] | null;
}

export function describeTarget({
  version,
  runtime,
  architecture,
  bits,
  byteOrder,
  executesInPlace,
  features,
}: AotTarget): string {
  const machine = [
    architecture,
    `${bits}-bit`,
    byteOrder,
    ...(executesInPlace ? ['execute-in-place'] : []),
    ...(features ?? []),
  ];
  return `${machine.join(', ')}; AOT version ${version}, for ${runtime}`;
}

export interface SectionSize {
  name: string;
  /** With its header. */
  size: number;
  /** False for one that only tools read. */
  isSent: boolean;
}

export interface Sizes {
  /** In the file's order. */
  sections: SectionSize[];
  /** The largest first. */
  functions: { index: number; name: string | null; size: number }[];
  functionCount: number;
}

/** What is known of a module before it is sent anywhere. */
export interface ModuleReport {
  fileName: string;
  kind: 'wasm' | PrecompiledKind;
  platform: Platform;
  /** The name and the version in hex that a `.wfb` file gives it. */
  bundle: { name: string; version: string } | null;
  /** Only for an AOT file. */
  target: AotTarget | null;
  size: number;
  /** The size of the copy that a device gets. */
  sentSize: number;
  debugInfo: DebugInfoKind;
  imports: string[];
  exports: string[];
  findings: Finding[];
}

export interface Inspection extends ModuleReport {
  /** What it is installed as, unless it is given a name. */
  defaultName: string;
  /** Null for Wasefire's precompiled kinds. */
  sizes: Sizes | null;
}

export function blockersOf({ findings }: ModuleReport): Finding[] {
  return findings.filter((finding) => finding.severity === 'blocker');
}

export const DEBUG_INFO_TEXT: Record<DebugInfoKind, string> = {
  dwarf: 'DWARF',
  'source-map': 'source map',
  names: 'function names only',
  none: 'none',
};

/** Emitted in this order. `replacing` comes only when an applet of that name is removed first. */
export type InstallProgress =
  | { phase: 'checking' }
  | { phase: 'checked'; report: ModuleReport }
  | { phase: 'replacing' }
  | { phase: 'sending'; sent: number; total: number }
  | { phase: 'verifying' };

export interface InstallResult {
  applet: Applet;
  report: ModuleReport;
  /** What was confirmed on the device afterwards, and what could not be. */
  checked: string[];
  unchecked: string[];
}

export interface Example {
  name: string;
  platform: Platform;
  about: string;
  path: string;
  /** What is worth requesting (URLs, or RPC text), and subscribing to, once it is installed. */
  requests: string[];
  events: string[];
  /** What its device must be set up with, which only a simulated one can be. */
  needs?: Pick<Simulation, 'sensors' | 'extensions'>;
}

/** What happens while an applet is reinstalled on each rebuild. */
export type WatchEvent =
  ({ kind: 'installed' } & InstallResult) | { kind: 'failed'; error: ErrorData } | { kind: 'crash'; crash: Crash };
