import { closeSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { unreadable } from '../store/files.ts';

const SEGMENT_NAME = /^\d{12}\.log$/;

/** What a segment should hold. Its file may hold less, if it was damaged. */
export interface SegmentSummary {
  /** The number of its first line. */
  start: number;
  lines: number;
  bytes: number;
  /** The span of its times. They are in no order, since a clock can step back and a file states its own. */
  earliest: number;
  latest: number;
}

/** All that a reader needs of one device's log. It is plain data, so that it can go to another thread. */
export interface StoredLog {
  device: string;
  folder: string;
  /** In order. */
  segments: SegmentSummary[];
  end: number;
  /** The segments that the disk had no room for, by their first lines. */
  held: Map<number, Uint8Array>;
}

function isAbsent(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}

export function segmentPath(folder: string, start: number): string {
  return join(folder, `${String(start).padStart(12, '0')}.log`);
}

/** The first lines of the segments that are in a folder. */
export function listSegments(folder: string): number[] {
  try {
    const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
    return files.filter(({ name }) => SEGMENT_NAME.test(name)).map(({ name }) => Number.parseInt(name, 10));
  } catch (error) {
    if (isAbsent(error)) return [];
    throw unreadable(folder, error);
  }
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
    if (isAbsent(error)) return Buffer.alloc(0);
    throw unreadable(path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
