import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { throwIfCancelled } from '../../shared/async.ts';
import { cancelled, DockError } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { asUtf8 } from '../../shared/text-stream.ts';
import { unreadable } from '../store/files.ts';
import { warnOf } from './output.ts';
import { isFileOrPipe, statsOfDescriptor } from './standard-streams.ts';

export const STANDARD_INPUT = '-';

const CTRL_Z = 0x1a;
const STDIN = 0;
const CHUNK_BYTES = 64 * 1024;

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

export function isTyped(path: string): boolean {
  return path === STANDARD_INPUT && !isFileOrPipe(statsOfDescriptor(STDIN)) && Boolean(process.stdin.isTTY);
}

function chunksOfStream(path: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const source = addAbortSignal(signal, path === STANDARD_INPUT ? process.stdin : createReadStream(path));
  return process.platform === 'win32' && isTyped(path) ? untilCtrlZ(source) : source;
}

/** A file never makes its reader wait, so it needs neither a stream nor a thread, which take long to start. */
async function* chunksOfFile(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const file = path === STANDARD_INPUT ? STDIN : openSync(path, 'r');
  try {
    for (;;) {
      throwIfCancelled(signal);
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const size = readSync(file, chunk);
      if (size === 0) return;
      yield chunk.subarray(0, size);
      // Ctrl-C is noticed only between turns of the event loop.
      if (size === CHUNK_BYTES) await new Promise(setImmediate);
    }
  } finally {
    if (path !== STANDARD_INPUT) closeSync(file);
  }
}

/** The contents of a file, a pipe or, for `-`, standard input. */
export async function* readChunks(path: string, limit: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    if (path !== STANDARD_INPUT) checkSize(path, statSync(path).size, limit);
    const source = mayPause(path) ? chunksOfStream(path, signal) : chunksOfFile(path, signal);
    let size = 0;
    for await (const chunk of source) {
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
    return !(path === STANDARD_INPUT ? fstatSync(STDIN) : statSync(path)).isFile();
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
