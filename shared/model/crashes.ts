import type { DebugInfoKind } from './applets.ts';
import { culprit, type Trace } from './traces.ts';

/** A build in the symbol store. */
export interface BuildRef {
  id: string;
  fileName: string;
}

export interface KeptBuild extends BuildRef {
  size: number;
  debugInfo: DebugInfoKind;
  keptAt: string;
}

/** A trace, and the build that it was decoded against. */
export interface DecodedTrace extends Trace {
  build: BuildRef | null;
}

export interface Crash {
  id: number;
  /** That of its group. */
  signature: string;
  time: string;
  device: string;
  applet: string | null;
  /** The export that was running, and the URL of the request that it was handling, if the console told. */
  handler: string | null;
  request: string | null;
  /** The device did not name the applet, so those three are of what it last said was running. */
  guessed: boolean;
  /** The trace as the device printed it. */
  text: string;
  trace: DecodedTrace;
}

/** Crashes with the same exception and the same top frames. */
export interface CrashGroup {
  /** The latest crash's, which `crashes show` takes. */
  id: number;
  /** The same for as long as the group exists. */
  signature: string;
  count: number;
  firstSeen: string;
  lastSeen: string;
  devices: string[];
  applet: string | null;
  exception: string | null;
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

/** As in `crasher crashed in settle_bill: unreachable`. */
export function crashHeadline({ applet, trace }: Pick<Crash, 'applet' | 'trace'>): string {
  const top = culprit(trace);
  const verb = isHang(trace) ? 'hung' : 'crashed';
  return `${applet ?? 'An applet'} ${verb}${top ? ` in ${top.name}` : ''}${trace.exception ? `: ${trace.exception}` : ''}`;
}
