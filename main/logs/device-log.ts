import { appendFileSync, mkdirSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Emitter } from '../../shared/async.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { type ErrorData, messageOf } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { formatBytes, plural } from '../../shared/units.ts';
import type { Database } from '../store/database.ts';
import { type EntryKind, encodeRecords, Records } from './segment.ts';
import { readSegment, type StoredLog, segmentPath } from './stored-log.ts';

/** A segment is read whole, so these bound the cost of reading one line. */
const SEGMENT_LINES = 4096;
const SEGMENT_BYTES = 1024 * 1024;
const RETRY_MS = 1000;

interface Segment {
  start: number;
  time: number;
  lines: number;
  bytes: number;
  /** Its records, for as long as the disk refuses them. */
  held: Buffer[] | null;
}

/** Records that were just added. */
export interface Batch {
  device: string;
  firstLine: number;
  count: number;
  records: Buffer;
}

export interface LogPlace {
  id: number;
  name: string;
  folder: string;
  isOrdered: boolean;
}

/** In memory that the reading thread shares, so that each read does not copy all that is held. */
function joinShared(pieces: Buffer[]): Buffer {
  const whole = Buffer.concat(pieces);
  return Buffer.from(new SharedArrayBuffer(whole.length)).fill(whole);
}

/**
 * One device's stored log: append-only segment files, which the database indexes by their first lines.
 * Appending never fails. What the disk refuses is held in memory, where it can be read, until there is room again.
 */
export class DeviceLog {
  readonly appended = new Emitter<Batch>();
  /** It grew, or its problem changed. */
  readonly changed = new Emitter();
  problem: ErrorData | null = null;
  private readonly segments: Segment[];
  private retry: NodeJS.Timeout | undefined;
  private lostLines = 0;

  constructor(
    private readonly database: Database,
    private readonly place: LogPlace,
    private readonly maxLines: () => number = () => LIMITS.logLines,
  ) {
    const sql = 'SELECT first_line AS start, first_time AS time FROM log_segments WHERE device_id = ? ORDER BY 1';
    this.segments = database
      .all<Pick<Segment, 'start' | 'time'>>(sql, place.id)
      .map((row) => ({ ...row, lines: 0, bytes: 0, held: null }));
    const last = this.segments.at(-1);
    if (!last) return;
    const { count, wholeBytes } = new Records(readSegment(place.folder, last.start));
    [last.lines, last.bytes] = [count, wholeBytes];
    this.cutToWhole(last);
  }

  get first(): number {
    return this.segments[0]?.start ?? 0;
  }

  get end(): number {
    const last = this.segments.at(-1);
    return last ? last.start + last.lines : 0;
  }

  get stored(): StoredLog {
    const { segments, end } = this;
    const { name: device, folder, isOrdered } = this.place;
    const held = new Map<number, Uint8Array>();
    for (const segment of segments) {
      if (segment.held && segment.held.length > 1) segment.held = [joinShared(segment.held)];
      if (segment.held?.[0]) held.set(segment.start, segment.held[0]);
    }
    const [starts, times] = [segments.map(({ start }) => start), segments.map(({ time }) => time)];
    return { device, folder, starts, times, end, isOrdered, held };
  }

  /** A line feed may come only at the end of a line. */
  append(kind: EntryKind, lines: readonly Uint8Array[], time: number): void {
    for (let done = 0; done < lines.length; ) {
      const [firstLine, segment] = [this.end, this.segmentWithRoom(time)];
      const some = lines.slice(done, done + SEGMENT_LINES - segment.lines);
      const records = encodeRecords(time, kind, some);
      const home = segment.held || this.write(segment, records) ? segment : this.holdFrom(segment, time);
      home.held?.push(records);
      home.lines += some.length;
      home.bytes += records.length;
      done += some.length;
      this.appended.emit({ device: this.place.name, firstLine, count: some.length, records });
    }
    this.changed.emit();
  }

  mark(text: string, time: number): void {
    this.append('mark', [toUtf8(text.replace(/[\r\n]/g, ' '))], time);
  }

  /** Gives all its lines to a log that has none. Neither object may be used afterwards. */
  handOver(heir: DeviceLog): void {
    rmSync(heir.place.folder, { recursive: true, force: true });
    mkdirSync(dirname(heir.place.folder), { recursive: true });
    renameSync(this.place.folder, heir.place.folder);
    this.database.run(
      'UPDATE OR REPLACE log_segments SET device_id = ? WHERE device_id = ?',
      heir.place.id,
      this.place.id,
    );
  }

  /** Gives what is held its last chance. */
  close(): void {
    clearInterval(this.retry);
    if (this.problem) this.storeHeld();
  }

  private write(segment: Segment, records: Buffer): boolean {
    try {
      if (segment.bytes === 0) this.begin(segment, records);
      else appendFileSync(segmentPath(this.place.folder, segment.start), records);
      return true;
    } catch (error) {
      this.noteRefusal(error);
      this.cutToWhole(segment);
      return false;
    }
  }

  /** The file comes first, so that the index names no segment that the disk refused. */
  private begin({ start, time }: Segment, records: Buffer): void {
    const { id, folder } = this.place;
    mkdirSync(folder, { recursive: true });
    writeFileSync(segmentPath(folder, start), records);
    this.database.run('INSERT OR REPLACE INTO log_segments VALUES (?, ?, ?)', id, start, time);
    while (start - (this.segments[1]?.start ?? Infinity) >= this.maxLines()) {
      const { start: oldest } = this.segments[0] as Segment;
      this.database.run('DELETE FROM log_segments WHERE device_id = ? AND first_line = ?', id, oldest);
      this.segments.shift();
      rmSync(segmentPath(folder, oldest), { force: true });
    }
  }

  /** A full disk, or a power cut, can leave part of a record. If it cannot be cut off, nothing is put behind it. */
  private cutToWhole(segment: Segment): void {
    const path = segmentPath(this.place.folder, segment.start);
    try {
      if (statSync(path).size > segment.bytes) truncateSync(path, segment.bytes);
    } catch {
      if (segment.lines > 0) segment.bytes = SEGMENT_BYTES;
    }
  }

  private holdFrom(refused: Segment, time: number): Segment {
    return Object.assign(refused.lines > 0 ? this.addSegment(time) : refused, { held: [] });
  }

  private segmentWithRoom(time: number): Segment {
    const last = this.segments.at(-1);
    return last && last.lines < SEGMENT_LINES && last.bytes < SEGMENT_BYTES ? last : this.addSegment(time);
  }

  private addSegment(time: number): Segment {
    const segment = { start: this.end, time, lines: 0, bytes: 0, held: this.problem && [] };
    const held = this.segments.filter((each) => each.held);
    while (held.reduce((sum, { bytes }) => sum + bytes, 0) > LIMITS.heldLogBytes) {
      const oldest = held.shift() as Segment;
      this.segments.splice(this.segments.indexOf(oldest), 1);
      this.lostLines += oldest.lines;
    }
    this.segments.push(segment);
    return segment;
  }

  private noteRefusal(error: unknown): void {
    const isFull = /ENOSPC|EDQUOT|disk is full/.test(messageOf(error));
    this.problem = {
      code: 'file-unwritable',
      message: `The log of ${this.place.name} is not being stored: ${isFull ? 'the disk is full' : messageOf(error)}.`,
      hint: `Make room for ${this.place.folder}. Until then the latest ${formatBytes(LIMITS.heldLogBytes)} are kept in memory.`,
    };
    this.retry ??= setInterval(() => this.storeHeld(), RETRY_MS).unref();
  }

  private storeHeld(): void {
    try {
      for (const segment of this.segments.filter(({ held }) => held)) {
        this.begin(segment, Buffer.concat(segment.held ?? []));
        segment.held = null;
      }
    } catch {
      return;
    }
    const { lostLines } = this;
    clearInterval(this.retry);
    [this.retry, this.problem, this.lostLines] = [undefined, null, 0];
    if (lostLines > 0) this.mark(`${plural(lostLines, 'line')} could not be stored, for want of room`, Date.now());
    this.changed.emit();
  }
}
