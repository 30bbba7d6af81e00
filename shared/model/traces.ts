import { hex } from '../units.ts';

/** WAMR's running modes. They print the same shape of trace, with numbers that mean different things. */
export const TRACE_MODES = ['classic-interp', 'fast-interp', 'aot', 'llvm-jit', 'fast-jit', 'multi-tier-jit'] as const;
export type TraceMode = (typeof TRACE_MODES)[number];

export type TraceFormat =
  'wamr' | 'v8' | 'firefox' | 'wasmtime' | 'wasm3' | 'rust-panic' | 'assemblyscript' | 'zephyr' | 'esp-idf';

/** What is unknown is null. Lines and columns count from 1. */
export interface SourceLocation {
  function: string | null;
  /** The whole path, as the build recorded it. */
  file: string | null;
  line: number | null;
  column: number | null;
}

export const NOWHERE = { file: null, line: null, column: null } as const;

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
  /** What the program printed before it trapped, such as a panic's message. */
  message: string | null;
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
  if (file === null || !line) return file;
  return column ? `${file}:${line}:${column}` : `${file}:${line}`;
}

export function stackRows({ frames }: Trace): StackRow[] {
  const rows: StackRow[] = [];
  for (let frame = 0; frame < frames.length; frame++) {
    const { address, functionIndex, locations } = frames[frame] as Frame;
    for (let depth = 0; depth < locations.length; depth++) {
      const location = locations[depth] as SourceLocation;
      rows.push({
        frame: depth === locations.length - 1 ? frame : null,
        name: location.function ?? (functionIndex === null ? '(unknown)' : `function ${functionIndex}`),
        location,
        place: formatPlace(location) ?? (address ? hex(address, 4) : ''),
      });
    }
  }
  return rows;
}

/** What every panic, abort and failed assertion goes through. */
const PANIC_MACHINERY =
  /^(?:core::panicking::|std::(?:panicking|rt::begin_panic|process::abort)|(?:__rustc::)?rust_(?:begin_unwind|panic)|alloc::alloc::handle_alloc_error|core::(?:option|result)::\w+_failed|(?:abort|__assert_fail|__assert_func|panic_abort|esp_system_abort|z_fatal_error|assert_post_action)$|std::terminate\()/;
const MACHINERY_DEPTH = 32;

/** The standard libraries and Wasefire's prelude. */
const LIBRARY_FUNCTION = /^<?(?:core|alloc|std|__rustc|wasefire\w*)::|^~lib\//;

/** How many of the innermost rows only carry the panic out. At least one row is always left. */
export function machineryDepth(rows: readonly StackRow[]): number {
  return (
    rows.slice(0, Math.min(MACHINERY_DEPTH, rows.length - 1)).findLastIndex(({ name }) => PANIC_MACHINERY.test(name)) +
    1
  );
}

/** The stack as plain text, a line for each row. Runs of one row, as recursion leaves, are always folded. */
export function formatStack(trace: Trace, machinery: 'folded' | 'whole' = 'folded'): string[] {
  const rows = stackRows(trace);
  const hidden = machinery === 'folded' ? machineryDepth(rows) : 0;
  const lines = hidden > 1 ? [`      ... ${hidden} frames of panic machinery`] : [];
  for (let at = hidden > 1 ? hidden : 0; at < rows.length; ) {
    const { frame, name, place } = rows[at] as StackRow;
    const label = frame === null ? '   ' : `#${frame}`.padEnd(3);
    lines.push(`  ${label} ${name}${place && ` at ${place}`}${frame === null ? ' (inlined)' : ''}`);
    let run = 1;
    while (at + run < rows.length && rows[at + run]?.name === name && rows[at + run]?.place === place) run++;
    if (run > 3) lines.push(`      ... the same frame ${run - 1} more times`);
    at += run > 3 ? run : 1;
  }
  return lines;
}

/** The row to look at first: the innermost of the program's own that has a source line. */
export function culprit(trace: Trace): StackRow | undefined {
  const rows = stackRows(trace);
  const own = rows.slice(machineryDepth(rows)).filter(({ name }) => !LIBRARY_FUNCTION.test(name));
  return own.find(({ location }) => location.line !== null) ?? own[0] ?? rows[0];
}
