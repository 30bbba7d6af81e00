import { CODE_OF_FORMAT, type SourceLocation, type TraceFormat } from '../../../shared/model/traces.ts';

/** A frame as it was printed. */
export interface RawFrame {
  address: number | null;
  functionIndex: number | null;
  name: string | null;
  /** In native code: the faulting instruction, a return address on the stack, or the link register, which may be stale. */
  role?: 'fault' | 'return' | 'link';
  /** Where the runtime gave source lines itself. */
  printed?: SourceLocation[];
}

export function nativeFrame(hex: string = '', role: NonNullable<RawFrame['role']>): RawFrame {
  return { address: Number.parseInt(hex, 16), functionIndex: null, name: null, role };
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
  /** What the program printed before it trapped, and the place that it named. */
  message?: string | null;
  place?: SourceLocation;
  /** What the text itself shows to be uncertain. */
  notes?: string[];
  /** Other stacks that bear on it, by what happened there, as in `allocated`. */
  related?: { label: string; frames: RawFrame[] }[];
  /** What the log tells of the build, in hex: its id, or the start of its file's SHA-256. */
  buildId?: string | undefined;
  fileHash?: string | undefined;
  machine?: 'arm' | 'riscv' | 'xtensa' | undefined;
  /** Its frames were found by searching the stack for what looks like an address. */
  scanned?: boolean | undefined;
}

/** The kind of build that decodes a trace. Null for a bare message, which names its own line. */
export function codeKindOf({ format }: RawTrace): 'wasm' | 'elf' | null {
  const code = CODE_OF_FORMAT[format];
  return code === 'none' ? null : code;
}

/** Threads share a console, so other lines can fall inside a trace. */
export const MAX_LINES_BETWEEN = 3;

/** Reads one trace format from a stream of lines, which may have prefixes and other output between them. */
export interface TraceParser {
  /** Whether it is in the middle of one. */
  readonly active: boolean;
  /** Returns a trace when this line shows that one has ended. */
  push(line: string): RawTrace | null;
  /** Ends the trace in progress, if any. */
  flush(): RawTrace | null;
}
