import { CODE_OF_FORMAT, culprit, formatStack, type Trace } from './traces.ts';

/** The best that a file offers for decoding a crash. */
export type DebugInfoKind = 'dwarf' | 'source-map' | 'names' | 'none';

/** A build in the symbol store. */
export interface BuildRef {
  id: string;
  fileName: string;
}

export interface BuildMatch extends BuildRef {
  foundBy: 'given' | 'build-id' | 'installed' | 'fit';
  confidence: 'certain' | 'likely' | 'weak';
}

const FOUND_BY_TEXT: Record<BuildMatch['foundBy'], string> = {
  given: 'as given',
  'build-id': 'by its id',
  installed: 'as installed on the device',
  fit: 'by the fit of its code',
};

/** As in `app.wasm, by its id (certain)`. */
export function describeMatch({ fileName, foundBy, confidence }: BuildMatch): string {
  return `${fileName}, ${FOUND_BY_TEXT[foundBy]} (${confidence})`;
}

export interface KeptBuild extends BuildRef {
  kind: 'wasm' | 'elf';
  buildId: string | null;
  size: number;
  debugInfo: DebugInfoKind;
  keptAt: string;
}

export interface AddedSymbols {
  builds: KeptBuild[];
  /** Why some files in a folder were not kept. */
  skipped: string[];
  /** How many stacks in the inbox they improved. */
  decoded: number;
}

/** A trace, and the kept build that it was decoded against. */
export interface DecodedTrace extends Trace {
  build: BuildMatch | null;
}

export interface Crash {
  id: number;
  /** That of its group. */
  signature: string;
  time: string;
  device: string;
  applet: string | null;
  /** The version that the applet was installed with, or else the start of its build's hash. */
  version: string | null;
  /** The export that was running, and the URL of the request that it was handling, if the console told. */
  handler: string | null;
  request: string | null;
  /** The device did not name the applet, so those three are of what it last said was running. */
  guessed: boolean;
  /** The trace as the device printed it. */
  text: string;
  /** The console's last lines before that. */
  logBefore: string[];
  /** Where it stands in the device's log. */
  logLine: number;
  trace: DecodedTrace;
}

export type Occurrence = Pick<Crash, 'id' | 'time' | 'device' | 'version'>;

/** Crashes with the same exception and the same top frames. */
export interface CrashGroup {
  /** The latest crash's, which `crashes show` takes. */
  id: number;
  /** It changes only when better symbols arrive. */
  signature: string;
  count: number;
  firstSeen: string;
  lastSeen: string;
  devices: string[];
  versions: string[];
  applet: string | null;
  exception: string | null;
  message: string | null;
  function: string | null;
  file: string | null;
  line: number | null;
}

export interface SourceFile {
  /** Where it was read, or null if it came inside the debug information or with the module. */
  path: string | null;
  text: string;
  /** The file was saved after the build was kept, so its lines may have moved. */
  newerThanBuild: boolean;
}

export function isHang({ exception }: Trace): boolean {
  return exception?.startsWith('watchdog:') ?? false;
}

const HEAP_FINDING = /^heap (error|warning): /;

/** Null unless it is the simulator's heap checker's, which does not stop an applet. */
export function heapFindingOf({ exception }: Trace): 'error' | 'warning' | null {
  return (HEAP_FINDING.exec(exception ?? '')?.[1] as 'error' | 'warning' | undefined) ?? null;
}

/** As in `crasher crashed in settle_bill: unreachable`. */
export function crashHeadline({ applet, trace }: Pick<Crash, 'applet' | 'trace'>): string {
  const top = culprit(trace);
  const finding = heapFindingOf(trace);
  const verb = finding ? `has a heap ${finding}` : isHang(trace) ? 'hung' : 'crashed';
  const who = applet ?? (CODE_OF_FORMAT[trace.format] === 'elf' ? 'The firmware' : 'An applet');
  const reason = trace.message ?? trace.exception?.replace(HEAP_FINDING, '');
  const where = top && (top.location.function ? ` in ${top.name}` : top.place ? ` at ${top.place}` : ` in ${top.name}`);
  return `${who} ${verb}${where ?? ''}${reason ? `: ${reason}` : ''}`;
}

export function crashLines(crash: Pick<Crash, 'applet' | 'trace'>, machinery?: 'folded' | 'whole'): string[] {
  return [
    crashHeadline(crash),
    ...formatStack(crash.trace, machinery),
    ...crash.trace.warnings.map((warning) => `  note: ${warning}`),
  ];
}
