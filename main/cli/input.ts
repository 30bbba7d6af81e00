import { createReadStream, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { addAbortSignal } from 'node:stream';
import { cancelled, DockError } from '../../shared/errors.ts';
import { checkSize } from '../../shared/limits.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { unreadable } from '../store/files.ts';

export const STANDARD_INPUT = '-';

export function inputName(path: string): string {
  return path === STANDARD_INPUT ? 'Standard input' : path;
}

/** The contents of a file, a pipe or, for `-`, standard input. */
export async function* readChunks(path: string, limit: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    if (path !== STANDARD_INPUT) checkSize(path, statSync(path).size, limit);
    const source: Readable = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    let size = 0;
    for await (const chunk of addAbortSignal(signal, source)) {
      size += chunk.length;
      checkSize(inputName(path), size, limit);
      yield chunk;
    }
  } catch (error) {
    throw signal.aborted && !(error instanceof DockError) ? cancelled() : unreadable(path, error);
  }
}

export async function readAll(path: string, limit: number, signal: AbortSignal): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of readChunks(path, limit, signal)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export function isPipe(path: string): boolean {
  try {
    return path === STANDARD_INPUT || statSync(path).isFIFO();
  } catch (error) {
    throw unreadable(resolve(path), error);
  }
}

/** A path for the core to read; or the contents, for a pipe that only this process can. */
export async function fileInput(path: string, limit: number, signal: AbortSignal): Promise<FileInput> {
  const isOwn = /^\/(dev|proc)\//.test(path) || isPipe(path);
  return isOwn
    ? { name: basename(inputName(path)), bytes: await readAll(path, limit, signal) }
    : { path: resolve(path) };
}
