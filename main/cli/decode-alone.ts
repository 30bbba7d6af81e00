/** Decoding against a given file, which needs neither the core nor the database. */
import { basename, dirname } from 'node:path';
import { hasLines } from '../../shared/model/applets.ts';
import type { DecodedTrace } from '../../shared/model/crashes.ts';
import { type Trace, writeStack } from '../../shared/model/traces.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { type LoadedFile, loadFile, openBuild } from '../analysis/files.ts';
import { decodeTrace } from '../symbols/decode.ts';
import { readSparsely } from '../symbols/dwarf/sparse-file.ts';
import type { Symbols } from '../symbols/symbols.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import type { DecodeOptions } from '../symbols/wasm/placement.ts';

const BLOCK_LINES = 1024;

function loadForDecoding(input: FileInput): LoadedFile {
  if (!('path' in input)) return loadFile(input);
  const bytes = readSparsely(input.path);
  return bytes ? { name: basename(input.path), bytes, folder: dirname(input.path) } : loadFile(input);
}

/** Null if the build's lines have to be looked for by its id. */
export function symbolsOnTheirOwn(input: FileInput): Symbols | null {
  const { symbols } = openBuild(loadForDecoding(input), []);
  return hasLines(symbols) || !symbols.buildId ? symbols : null;
}

export function decodeAll(raws: readonly RawTrace[], symbols: Symbols, options: DecodeOptions): DecodedTrace[] {
  return raws.map((raw) => ({ ...decodeTrace(raw, symbols, options), build: null }));
}

/** Joined as it goes: a deep stack's lines, all kept to the end, cost the collector more than making them does. */
function stackText(trace: Trace): string {
  const blocks: string[] = [];
  let lines: string[] = [];
  writeStack(trace, 'whole', (line) => {
    if (lines.push(line) < BLOCK_LINES) return;
    blocks.push(lines.join('\n'));
    lines = [];
  });
  return blocks.concat(lines).join('\n');
}

export function describeTraces(traces: readonly Trace[]): string {
  const describe = (trace: Trace): string => {
    const message = trace.message === null ? '' : `Message: ${trace.message}\n`;
    return `Exception: ${trace.exception ?? 'not stated'}\n${message}${stackText(trace)}`;
  };
  return traces.map(describe).join('\n\n');
}
