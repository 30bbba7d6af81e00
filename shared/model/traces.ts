import { hex } from '../units.ts';

/** WAMR's running modes. They print the same shape of trace, with numbers that mean different things. */
export const TRACE_MODES = ['classic-interp', 'fast-interp', 'aot', 'llvm-jit', 'fast-jit', 'multi-tier-jit'] as const;
export type TraceMode = (typeof TRACE_MODES)[number];

/**
 * The trace formats, each with the kind of build that decodes it. A bare message needs none, since it names its own
 * line. `main/symbols/traces/registry.ts` has the rest of what is known of each.
 */
export const CODE_OF_FORMAT = {
  wamr: 'wasm',
  v8: 'wasm',
  firefox: 'wasm',
  wasmtime: 'wasm',
  wasm3: 'wasm',
  zephyr: 'elf',
  'esp-idf': 'elf',
  'rust-panic': 'none',
  assemblyscript: 'none',
} as const;

export type TraceFormat = keyof typeof CODE_OF_FORMAT;
export type FormatOfCode<Code> = {
  [Name in TraceFormat]: (typeof CODE_OF_FORMAT)[Name] extends Code ? Name : never;
}[TraceFormat];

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

function forEachRow({ frames }: Trace, visit: (row: StackRow) => void): void {
  for (let frame = 0; frame < frames.length; frame++) {
    const { address, functionIndex, locations } = frames[frame] as Frame;
    for (let depth = 0; depth < locations.length; depth++) {
      const location = locations[depth] as SourceLocation;
      visit({
        frame: depth === locations.length - 1 ? frame : null,
        name: location.function ?? (functionIndex === null ? '(unknown)' : `function ${functionIndex}`),
        location,
        place: formatPlace(location) ?? (address ? hex(address, 4) : ''),
      });
    }
  }
}

export function stackRows(trace: Trace): StackRow[] {
  const rows: StackRow[] = [];
  forEachRow(trace, (row) => rows.push(row));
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

const MAX_UNFOLDED_RUN = 3;

function formatRow({ frame, name, place }: StackRow): string {
  const label = frame === null ? '   ' : `#${frame}`.padEnd(3);
  return `  ${label} ${name}${place && ` at ${place}`}${frame === null ? ' (inlined)' : ''}`;
}

/** The stack as plain text, a line for each row. Runs of one row, as recursion leaves, are always folded. */
export function writeStack(trace: Trace, machinery: 'folded' | 'whole', write: (line: string) => void): void {
  const depth = machinery === 'folded' ? machineryDepth(stackRows(trace)) : 0;
  let hidden = depth > 1 ? depth : 0;
  if (hidden > 0) write(`      ... ${hidden} frames of panic machinery`);
  let last: StackRow | undefined;
  let repeats: StackRow[] = [];
  const endRun = (): void => {
    if (repeats.length >= MAX_UNFOLDED_RUN) write(`      ... the same frame ${repeats.length} more times`);
    else for (const row of repeats) write(formatRow(row));
    repeats = [];
  };
  forEachRow(trace, (row) => {
    if (hidden > 0) hidden--;
    else if (row.name === last?.name && row.place === last.place) repeats.push(row);
    else {
      if (repeats.length > 0) endRun();
      write(formatRow(row));
      last = row;
    }
  });
  endRun();
}

export function formatStack(trace: Trace, machinery: 'folded' | 'whole' = 'folded'): string[] {
  const lines: string[] = [];
  writeStack(trace, machinery, (line) => lines.push(line));
  return lines;
}

/** The row to look at first: the innermost of the program's own that has a source line. */
export function culprit(trace: Trace): StackRow | undefined {
  const rows = stackRows(trace);
  const own = rows.slice(machineryDepth(rows)).filter(({ name }) => !LIBRARY_FUNCTION.test(name));
  return own.find(({ location }) => location.line !== null) ?? own[0] ?? rows[0];
}
