/** `symbolicate TRACE --module FILE [--json]`, with nothing else loaded: see `start.ts`. */
import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import { printable, toJson } from '../../shared/text.ts';
import { loadFile } from '../analysis/files.ts';
import { followEncodingSetting } from '../store/encoding-setting.ts';
import { readUserFile } from '../store/files.ts';
import { readSparsely } from '../symbols/dwarf/sparse-file.ts';
import { scanTraces } from '../symbols/traces/scanner.ts';
import { decodeAll, describeTraces, symbolsOnTheirOwn } from './decode-alone.ts';

/** A longer log is read as a stream, by the whole CLI. */
const MAX_TRACE_BYTES = 8 * 1024 * 1024;

export interface QuickRequest {
  module: string;
  trace: string;
  json: boolean;
  isShort: boolean;
}

/** Null if it takes the core. */
export async function symbolicateQuickly({
  module,
  trace,
  json,
  isShort,
}: QuickRequest): Promise<{ output: string; warnings: string } | null> {
  followEncodingSetting();
  const [path, { size }] = [resolve(module), statSync(module)];
  checkSize(path, size, LIMITS.moduleBytes);
  const raws = await scanTraces([readUserFile(trace, MAX_TRACE_BYTES)], trace);
  const bytes = readSparsely(path, size, isShort);
  const symbols = symbolsOnTheirOwn(
    bytes ? { name: basename(path), bytes, folder: dirname(path) } : loadFile({ path }),
  );
  if (!symbols) return null;
  const traces = decodeAll(raws, symbols, {});
  const warnings = [...new Set(json ? [] : traces.flatMap((each) => each.warnings))].map(
    (text) => `warning: ${text}\n`,
  );
  return {
    output: `${json ? toJson({ traces }) : printable(describeTraces(traces))}\n`,
    warnings: printable(warnings.join('')),
  };
}
