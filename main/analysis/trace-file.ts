import { createReadStream, statSync } from 'node:fs';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { unreadable } from '../store/files.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { scanTraces } from '../symbols/traces/scanner.ts';

export async function readTraces(file: FileInput): Promise<RawTrace[]> {
  if (!('path' in file)) return scanTraces([file.bytes], file.name);
  try {
    checkSize(file.path, statSync(file.path).size, LIMITS.traceBytes);
    return await scanTraces(createReadStream(file.path), file.path);
  } catch (error) {
    throw unreadable(file.path, error);
  }
}
