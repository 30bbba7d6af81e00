import type { Trace } from '../../shared/model/traces.ts';
import { decodeTrace } from '../symbols/decode.ts';
import type { Symbols } from '../symbols/symbols.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import type { DecodeOptions } from '../symbols/wasm/placement.ts';

/** A build's symbols, and how the copy that ran differs from the build. */
export interface RanBuild {
  symbols: Symbols;
  /** Where the code started in the copy that ran. Null if that was the build itself. */
  ranCodeStart: number | null;
}

/** Stripping can move a module's code, and a trace's offsets are those of the copy that ran. */
export function optionsFor({ symbols, ranCodeStart }: RanBuild, options: DecodeOptions): DecodeOptions {
  const codeShift = symbols.kind === 'wasm' && ranCodeStart !== null ? ranCodeStart - symbols.codeStart : 0;
  return { ...options, codeShift };
}

/** Every crash is decoded here, whether its build was kept, given or found in a simulated device. */
export function decodeRun(raw: RawTrace, build: RanBuild, options: DecodeOptions = {}): Trace {
  return decodeTrace(raw, build.symbols, optionsFor(build, options));
}
