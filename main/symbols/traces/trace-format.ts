/** What a trace format declares, so that nothing else has to know it by name. `registry.ts` lists the formats. */
import type { SourceLocation, TraceMode } from '../../../shared/model/traces.ts';
import type { TraceParser } from './raw-trace.ts';

interface Format {
  /**
   * Text that is in every line which can begin a trace, or which is remembered for a later one. Lines that have no
   * format's keyword are passed over in bulk. It is matched against bytes, without regard to case, and may have no
   * anchor. One of fewer than four characters halves the speed of that search.
   */
  keywords: RegExp;
}

/** A format that prints a stack. */
export interface StackFormat extends Format {
  /** Formats that look alike share one, which runs once. */
  Parser: new () => TraceParser;
  /** Completes "Give the lines that ... printed". */
  printedBy: string;
  /** What to do about a trap that came with no stack. */
  noStackHint: string | null;
}

/** What to subtract from a printed offset: 0 if it points at an instruction, and 1 if it points just past it. */
export type Bias = 0 | 1;

/** A stack of WebAssembly functions, which a module decodes. */
export interface WasmFormat extends StackFormat {
  /** The biases to try, the likeliest first. None if the offsets are not the module's. The user may name a mode. */
  biases(mode: TraceMode | undefined): readonly Bias[];
  /** `exact` names are the module's own. Of `loose` ones, which may be demangled, only the last identifier counts. */
  names: 'exact' | 'loose';
  /** Whether the last frame of a trace that has no exception may be cut short, and still read as a frame. */
  mayEndMidLine: boolean;
  /** Part of the exception after which the top frame may show its last call, and not the trap. */
  staleTopFrameAfter: string | null;
  /** Completes "The trace is from ...", for offsets that do not fit the build. */
  misfitCause: string;
}

/** For a runtime that points at the instruction itself, and has no known quirk. */
export const PLAIN_WASM_STACK: Omit<WasmFormat, 'Parser' | 'keywords' | 'printedBy'> = {
  noStackHint: null,
  biases: () => [0],
  names: 'loose',
  mayEndMidLine: false,
  staleTopFrameAfter: null,
  misfitCause: 'another build',
};

export interface PrintedMessage {
  /** Null if it is on the next line. */
  text: string | null;
  place: SourceLocation;
  /** Where it starts in the line, after whatever the log put in front. */
  index: number;
}

/** A program's last words, which name their own line. */
export interface MessageFormat extends Format {
  read(line: string): PrintedMessage | null;
  /** The exception, where the message is empty. */
  defaultException: string;
}

/** By the kind of code that `shared/model/traces.ts` gives the format. */
export interface FormatsByCode {
  wasm: WasmFormat;
  elf: StackFormat;
  none: MessageFormat;
}

export function printedPlace(file: string = '', line?: string, column?: string): SourceLocation {
  return { function: null, file, line: Number(line), column: Number(column) };
}
