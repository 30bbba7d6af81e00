/** Reads a module for decoding only: its large debug sections stay on disk, but for the pages that the engine asks for. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { startsWith } from '../../../shared/bytes.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { unreadable } from '../../store/files.ts';
import { Reader } from '../../wasm/reader.ts';
import { WASM_HEADER } from '../../wasm/sections.ts';
import { type Arena, createArena } from './arena.ts';

const PAGE_BYTES = 4096;
/** Once this share of a file has been asked for, most of the rest will be, and it is read in longer stretches. */
const DENSE_SHARE = 0.25;
const DENSE_PAGES = 64;
/** More than a section's id, size and name. */
const HEADER_BYTES = 64;
const CUSTOM_SECTION = 0;
const LEFT_ON_DISK = /^\.debug_(info|str|line|loc|loclists)$/;

/** A file's bytes, which are filled in as they are asked for. */
class PagedFile {
  private readonly isLoaded: Uint8Array;
  private pagesRead = 0;

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    readonly bytes: Uint8Array,
  ) {
    this.isLoaded = new Uint8Array(Math.ceil(bytes.length / PAGE_BYTES));
  }

  /** Returns how far the file is now read, from `start` on. */
  load(start: number, end: number): number {
    const { isLoaded, bytes } = this;
    let endPage = Math.min(Math.ceil(end / PAGE_BYTES), isLoaded.length);
    let firstPage = Math.floor(start / PAGE_BYTES);
    while (firstPage < endPage && isLoaded[firstPage]) firstPage++;
    if (firstPage < endPage && this.pagesRead > isLoaded.length * DENSE_SHARE) {
      const farthest = Math.min(firstPage + DENSE_PAGES, isLoaded.length);
      while (endPage < farthest && !isLoaded[endPage]) endPage++;
    }
    this.pagesRead += Math.max(0, endPage - firstPage);
    const from = firstPage * PAGE_BYTES;
    const to = Math.min(endPage * PAGE_BYTES, bytes.length);
    if (from < to && readSync(this.descriptor, bytes, from, to - from, from) < to - from)
      throw unreadable(this.path, new Error('it has changed'));
    isLoaded.fill(1, firstPage, endPage);
    return to;
  }
}

/** False for anything but a plain module. One that starts with a custom section may have a side table to be cut out. */
function loadSections(file: PagedFile, arena: Arena): boolean {
  const { bytes } = file;
  const base = bytes.byteOffset;
  file.load(0, HEADER_BYTES);
  if (!startsWith(bytes, WASM_HEADER) || bytes[WASM_HEADER.length] === CUSTOM_SECTION) return false;
  for (const reader = new Reader(bytes, WASM_HEADER.length); !reader.done; ) {
    file.load(reader.offset, reader.offset + HEADER_BYTES);
    const isCustom = reader.u8() === CUSTOM_SECTION;
    const start = reader.skip(reader.uleb());
    const name = isCustom ? new Reader(bytes, start).name() : '';
    if (LEFT_ON_DISK.test(name)) arena.holes.push({ start: base + start, end: base + reader.offset });
    else file.load(start, reader.offset);
  }
  arena.load = (start, end) => base + file.load(start - base, end - base);
  return true;
}

/**
 * The result has holes, so it must not be copied or hashed, and the file stays open. Null for anything but a sound
 * module: reading that whole tells what it is, or what is wrong with it.
 */
export function readSparsely(path: string): Uint8Array | null {
  let descriptor: number | undefined;
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > LIMITS.moduleBytes) return null;
    descriptor = openSync(path, 'r');
    const arena = createArena(stats.size);
    if (loadSections(new PagedFile(path, descriptor, arena.contents), arena)) return arena.contents;
  } catch {
    // Left to the caller, as above.
  }
  if (descriptor !== undefined) closeSync(descriptor);
  return null;
}
