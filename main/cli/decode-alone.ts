/** Decoding against a given file, which needs neither the core nor the database. */
import { hasLines } from '../../shared/model/applets.ts';
import type { DecodedTrace } from '../../shared/model/crashes.ts';
import { formatStack, type Trace } from '../../shared/model/traces.ts';
import { type LoadedFile, openBuild } from '../app/analysis/files.ts';
import { decodeTrace } from '../symbols/decode.ts';
import type { Symbols } from '../symbols/symbols.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import type { DecodeOptions } from '../symbols/wasm/placement.ts';

/** Null if the build's lines have to be looked for by its id. */
export function symbolsOnTheirOwn(file: LoadedFile): Symbols | null {
  const { symbols } = openBuild(file, []);
  return hasLines(symbols) || !symbols.buildId ? symbols : null;
}

export function decodeAll(raws: readonly RawTrace[], symbols: Symbols, options: DecodeOptions): DecodedTrace[] {
  return raws.map((raw) => ({ ...decodeTrace(raw, symbols, options), build: null }));
}

export function describeTraces(traces: readonly Trace[]): string {
  const describe = (trace: Trace): string => {
    const message = trace.message === null ? '' : `Message: ${trace.message}\n`;
    return `Exception: ${trace.exception ?? 'not stated'}\n${message}${formatStack(trace, 'whole').join('\n')}`;
  };
  return traces.map(describe).join('\n\n');
}
