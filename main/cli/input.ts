import { createReadStream, fstatSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { addAbortSignal } from 'node:stream';
import { cancelled, DockError } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { asUtf8 } from '../../shared/text-stream.ts';
import { unreadable } from '../store/files.ts';
import { warnOf } from './output.ts';

export const STANDARD_INPUT = '-';

const CTRL_Z = 0x1a;

/**
 * On a Windows console, libuv passes Ctrl-Z on as a character, and never reports an end of file. See
 * `uv_tty_line_read_thread` in https://github.com/libuv/libuv/blob/v1.x/src/win/tty.c
 */
async function* untilCtrlZ(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    const end = chunk.indexOf(CTRL_Z);
    yield end < 0 ? chunk : chunk.subarray(0, end);
    if (end >= 0) return;
  }
}

export function inputName(path: string): string {
  return path === STANDARD_INPUT ? 'Standard input' : path;
}

/** The contents of a file, a pipe or, for `-`, standard input. */
export async function* readChunks(path: string, limit: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    if (path !== STANDARD_INPUT) checkSize(path, statSync(path).size, limit);
    const source: Readable = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    addAbortSignal(signal, source);
    const isWindowsConsole = path === STANDARD_INPUT && process.platform === 'win32' && process.stdin.isTTY;
    let size = 0;
    for await (const chunk of isWindowsConsole ? untilCtrlZ(source) : source) {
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

/** Whether its writer may go quiet: a pipe, a terminal or a serial port, but not a file, even as `< FILE`. */
export function mayPause(path: string): boolean {
  try {
    return !(path === STANDARD_INPUT ? fstatSync(0) : statSync(path)).isFile();
  } catch {
    return true;
  }
}

/** A path for the core to read; or the contents, for a pipe that only this process can. */
export async function fileInput(path: string, limit: number, signal: AbortSignal): Promise<FileInput> {
  const isOwn = /^\/(dev|proc)\//.test(path) || isPipe(path);
  return isOwn
    ? { name: basename(inputName(path)), bytes: await readAll(path, limit, signal) }
    : { path: resolve(path) };
}

/** Like `fileInput`. The core does not know of `--encoding`, so with that the trace is decoded here. */
export async function traceInput(path: string, signal: AbortSignal): Promise<FileInput> {
  const limit = LIMITS.traceBytes;
  if (!process.env.WASMDOCK_ENCODING) return fileInput(path, limit, signal);
  const name = inputName(path);
  const chunks: Uint8Array[] = [];
  for await (const chunk of asUtf8(readChunks(path, limit, signal), { name, limit, onAdvice: warnOf }))
    chunks.push(chunk);
  return { name, bytes: Buffer.concat(chunks) };
}
