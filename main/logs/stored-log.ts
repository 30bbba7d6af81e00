import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { unreadable } from '../store/files.ts';

/** All that a reader needs of one device's log. It is plain data, so that it can go to another thread. */
export interface StoredLog {
  device: string;
  folder: string;
  /** The first line of each segment, in order, and its time. */
  starts: number[];
  times: number[];
  end: number;
  /** False for an opened file, whose times are its own and may go back. */
  isOrdered: boolean;
  /** The segments that the disk had no room for, by their first lines. */
  held: Map<number, Uint8Array>;
}

export function segmentPath(folder: string, start: number): string {
  return join(folder, `${String(start).padStart(12, '0')}.log`);
}

/** A segment that has been deleted reads as empty. The bytes lie in `room` if they fit, which saves a search much time. */
export function readSegment(folder: string, start: number, room: Buffer = Buffer.alloc(0)): Buffer {
  const path = segmentPath(folder, start);
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const buffer = size <= room.length ? room : Buffer.allocUnsafe(size);
    return buffer.subarray(0, readSync(file, buffer, 0, size, 0));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return Buffer.alloc(0);
    throw unreadable(path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
