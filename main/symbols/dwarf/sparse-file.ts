/** Reads a module for decoding only: its large debug sections can stay on disk, but for the pages that the engine asks for. */
import { openSync, readSync } from 'node:fs';
import { startsWith } from '../../../shared/bytes.ts';
import { Reader } from '../../wasm/reader.ts';
import { WASM_HEADER } from '../../wasm/sections.ts';
import { createArena } from './arena.ts';

const PAGE_BYTES = 4096;
/** More than a section's id, size and name. */
const HEADER_BYTES = 64;
const NEVER_READ = /^\.debug_(loc|loclists)$/;
const LARGE = /^\.debug_(info|str|line)$/;

/**
 * The result has holes, so it must not be copied or hashed, and the file stays open. Null for anything but a plain
 * module. Throws if it is damaged.
 */
export function readSparsely(path: string, size: number, needsLittle: boolean): Uint8Array | null {
  const [file, arena] = [openSync(path, 'r'), createArena(size)];
  const bytes = arena.contents;
  const loaded = new Uint8Array(Math.ceil(size / PAGE_BYTES));
  const load = (start: number, end: number): number => {
    const last = Math.min(Math.ceil(end / PAGE_BYTES), loaded.length);
    let first = Math.floor(start / PAGE_BYTES);
    while (first < last && loaded[first]) first++;
    const [from, to] = [first * PAGE_BYTES, Math.min(last * PAGE_BYTES, size)];
    if (from < to && readSync(file, bytes, from, to - from, from) < to - from) throw new Error(`${path} has changed`);
    loaded.fill(1, first, last);
    return to;
  };
  load(0, HEADER_BYTES);
  if (!startsWith(bytes, WASM_HEADER) || bytes[WASM_HEADER.length] === 0) return null;
  for (const reader = new Reader(bytes, WASM_HEADER.length); !reader.done; ) {
    load(reader.offset, reader.offset + HEADER_BYTES);
    const isCustom = reader.u8() === 0;
    const start = reader.skip(reader.uleb());
    const name = isCustom ? new Reader(bytes, start).name() : '';
    if (NEVER_READ.test(name) || (needsLittle && LARGE.test(name)))
      arena.holes.push({ start: bytes.byteOffset + start, end: bytes.byteOffset + reader.offset });
    else load(start, reader.offset);
  }
  arena.load = (start, end) => bytes.byteOffset + load(start - bytes.byteOffset, end - bytes.byteOffset);
  return bytes;
}
