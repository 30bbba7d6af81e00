import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { Emitter } from '../../shared/async.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { LogEntry, LogPage, LogRange } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { countLeading } from '../../shared/search.ts';
import type { Database } from '../store/database.ts';
import { matcherFor } from './levels.ts';
import { decodeRecord, type EntryKind, encodeRecords, splitRecords } from './segment.ts';

/** A segment is read whole, so these bound the cost of reading one line. */
const SEGMENT_LINES = 4096;
const SEGMENT_BYTES = 1024 * 1024;
/** What one read looks at, so that a search never holds up the core. */
const SEGMENTS_PER_READ = 8;

export interface LogQuery {
  from?: number | undefined;
  before?: number | undefined;
  limit: number;
  filter?: LogFilter | undefined;
}

/** One device's stored log: append-only segment files, which the database indexes by their first lines. */
export class DeviceLog {
  readonly grew = new Emitter();
  /** The first line of each segment, in order. */
  private readonly starts: number[];
  /** The time of each of those lines. */
  private readonly times: number[];
  private end = 0;
  /** The size of the last segment. */
  private openBytes = 0;

  constructor(
    private readonly database: Database,
    private readonly deviceId: number,
    private readonly folder: string,
    private readonly maxLines: number = LIMITS.logLines,
  ) {
    const sql = 'SELECT first_line, first_time FROM log_segments WHERE device_id = ? ORDER BY first_line';
    const rows = database.all<{ first_line: number; first_time: number }>(sql, deviceId);
    this.starts = rows.map((row) => row.first_line);
    this.times = rows.map((row) => row.first_time);
    this.recover();
  }

  get range(): LogRange {
    return { first: this.starts[0] ?? 0, end: this.end };
  }

  /** The lines must hold no line feed. */
  append(kind: EntryKind, lines: readonly Uint8Array[], time: number): void {
    for (let done = 0; done < lines.length; ) {
      const start = this.segmentWithRoom(time);
      const batch = lines.slice(done, done + start + SEGMENT_LINES - this.end);
      const records = encodeRecords(time, kind, batch);
      try {
        appendFileSync(this.pathOf(start), records);
      } catch (error) {
        // A full disk can take part of a record.
        this.recover();
        throw error;
      }
      this.openBytes += records.length;
      this.end += batch.length;
      done += batch.length;
    }
    this.grew.emit();
  }

  read({ from, before, limit, filter = {} }: LogQuery): LogPage {
    const { first, end } = this.range;
    const step = from === undefined ? -1 : 1;
    const origin = Math.min(Math.max(from ?? before ?? end, step > 0 ? this.earliestSince(filter.since) : first), end);
    const matches = matcherFor(filter);
    const entries: LogEntry[] = [];
    let line = step > 0 ? origin : origin - 1;
    for (
      let opened = 0;
      opened < SEGMENTS_PER_READ && line >= first && line < end && entries.length < limit;
      opened++
    ) {
      const index = countLeading(this.starts.length, (at) => (this.starts[at] as number) <= line) - 1;
      const [start, next] = [this.starts[index] as number, this.starts[index + 1] ?? end];
      const records = splitRecords(this.contentsOf(start));
      for (; line >= start && line < next && entries.length < limit; line += step) {
        const record = records[line - start];
        const entry = record === undefined ? null : decodeRecord(record, line);
        if (entry && matches(entry)) entries.push(entry);
      }
    }
    const scanned = step > 0 ? { first: origin, end: line } : { first: line + 1, end: origin };
    return { first, end, scanned, entries: step > 0 ? entries : entries.reverse() };
  }

  /** The start of the segment before the first that begins at or after a time. */
  private earliestSince(since: number = -Infinity): number {
    const later = this.times.findIndex((time) => time >= since);
    return this.starts[Math.max(0, (later < 0 ? this.times.length : later) - 1)] ?? 0;
  }

  /** Counts the last segment's whole records, and cuts off a part of one. */
  private recover(): void {
    const start = this.starts.at(-1);
    if (start === undefined) return;
    const contents = this.contentsOf(start);
    this.openBytes = contents.lastIndexOf(0x0a) + 1;
    this.end = start + splitRecords(contents).length;
    if (this.openBytes < contents.length) truncateSync(this.pathOf(start), this.openBytes);
    mkdirSync(this.folder, { recursive: true });
  }

  private segmentWithRoom(time: number): number {
    const last = this.starts.at(-1);
    if (last !== undefined && this.end - last < SEGMENT_LINES && this.openBytes < SEGMENT_BYTES) return last;
    mkdirSync(this.folder, { recursive: true });
    this.database.run('INSERT INTO log_segments VALUES (?, ?, ?)', this.deviceId, this.end, time);
    this.starts.push(this.end);
    this.times.push(time);
    this.openBytes = 0;
    while (this.end - (this.starts[1] ?? Infinity) >= this.maxLines) {
      const oldest = this.starts.shift() as number;
      this.times.shift();
      this.database.run('DELETE FROM log_segments WHERE device_id = ? AND first_line = ?', this.deviceId, oldest);
      rmSync(this.pathOf(oldest), { force: true });
    }
    return this.end;
  }

  private pathOf(start: number): string {
    return join(this.folder, `${String(start).padStart(12, '0')}.log`);
  }

  /** A segment that someone has deleted reads as empty. */
  private contentsOf(start: number): Buffer {
    return existsSync(this.pathOf(start)) ? readFileSync(this.pathOf(start)) : Buffer.alloc(0);
  }
}
