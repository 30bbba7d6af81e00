import type { TraceFormat } from '../../../shared/model/traces.ts';

/** A frame as it was printed. */
export interface RawFrame {
  address: number | null;
  functionIndex: number | null;
  name: string | null;
}

/** What the lines around a trace tell of where it came from. */
export interface Origin {
  applet: string | null;
  handler: string | null;
  request: string | null;
  guessed: boolean;
}

export const UNKNOWN_ORIGIN: Origin = { applet: null, handler: null, request: null, guessed: false };

/** The line with which wasmdock's simulator names the applet that a trace is from. No real device prints one. */
export function readHeading(line: string): Origin | null {
  const [, applet, handler] = /\bApp (.{1,126}?) (?:trapped|hung) in (\w+)/.exec(line) ?? [];
  return applet && handler ? { applet, handler, request: null, guessed: false } : null;
}

export interface RawTrace {
  format: TraceFormat;
  exception: string | null;
  /** Innermost first. Empty where a device reports a trap with no stack. */
  frames: RawFrame[];
  /** The lines that it was read from. */
  lines: string[];
  origin: Origin;
}

/** Reads one trace format from a stream of lines, which may have prefixes and other output between them. */
export interface TraceParser {
  /** Returns a trace when this line shows that one has ended. */
  push(line: string): RawTrace | null;
  /** Ends the trace in progress, if any. */
  flush(): RawTrace | null;
}
