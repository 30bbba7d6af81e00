import { hex } from '../units.ts';

/** WAMR's running modes. They print the same shape of trace, with numbers that mean different things. */
export const TRACE_MODES = ['classic-interp', 'fast-interp', 'aot', 'llvm-jit', 'fast-jit', 'multi-tier-jit'] as const;
export type TraceMode = (typeof TRACE_MODES)[number];

export type TraceFormat = 'wamr' | 'v8' | 'firefox';

/** What is unknown is null. Lines and columns count from 1. */
export interface SourceLocation {
  function: string | null;
  /** The whole path, as the build recorded it. */
  file: string | null;
  line: number | null;
  column: number | null;
}

export interface Frame {
  /** The number as the trace printed it. */
  address: number | null;
  functionIndex: number | null;
  /** Innermost first, inlined calls included. Never empty. */
  locations: SourceLocation[];
}

export interface Trace {
  format: TraceFormat;
  exception: string | null;
  warnings: string[];
  /** Innermost first. */
  frames: Frame[];
}

/** One line of a stack as people read it. */
export interface StackRow {
  /** Null on an inlined call, which has no frame of its own. */
  frame: number | null;
  name: string;
  location: SourceLocation;
  /** `file:line:column`, as far as it is known; else the address. */
  place: string;
}

export function formatPlace({ file, line, column }: SourceLocation): string | null {
  return file === null ? null : [file, line, line && column].filter(Boolean).join(':');
}

export function stackRows({ frames }: Trace): StackRow[] {
  return frames.flatMap(({ address, functionIndex, locations }, frame) =>
    locations.map((location, depth) => ({
      frame: depth === locations.length - 1 ? frame : null,
      name: location.function ?? (functionIndex === null ? '(unknown)' : `function ${functionIndex}`),
      location,
      place: formatPlace(location) ?? (address ? hex(address, 4) : ''),
    })),
  );
}

/** The stack as plain text, a line for each row. Runs of one row, as recursion leaves, are folded. */
export function formatStack(trace: Trace): string[] {
  const rows = stackRows(trace);
  const lines: string[] = [];
  for (let at = 0; at < rows.length; ) {
    const { frame, name, place } = rows[at] as StackRow;
    const label = frame === null ? '' : `#${frame}`;
    lines.push(`  ${label.padEnd(3)} ${name}${place && ` at ${place}`}${frame === null ? ' (inlined)' : ''}`);
    let run = 1;
    while (rows[at + run]?.name === name && rows[at + run]?.place === place) run++;
    if (run > 3) lines.push(`      ... the same frame ${run - 1} more times`);
    at += run > 3 ? run : 1;
  }
  return lines;
}

/** Rust's own libraries and Wasefire's prelude, through which a panic reaches the platform. */
const LIBRARY_FUNCTION = /^<?(?:core|alloc|std|__rustc|wasefire\w*)::|^rust_begin_unwind$/;

/** The row to look at first: the innermost of the applet's own that has a source line. */
export function culprit(trace: Trace): StackRow | undefined {
  const rows = stackRows(trace);
  const own = rows.filter(({ name }) => !LIBRARY_FUNCTION.test(name));
  return own.find(({ location }) => location.line !== null) ?? own[0] ?? rows[0];
}
