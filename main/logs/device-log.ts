import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Emitter } from '../../shared/async.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { type ErrorData, hasCode, messageOf } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { formatBytes, plural } from '../../shared/units.ts';
import type { Database } from '../store/database.ts';
import { type EntryKind, encodeRecords } from './segment.ts';
import { SegmentIndex } from './segment-index.ts';
import { type SegmentSummary, type StoredLog, segmentPath } from './stored-log.ts';

/** A segment is read whole, so these bound the cost of reading one line. */
const SEGMENT_LINES = 4096;
const SEGMENT_BYTES = 1024 * 1024;
const RETRY_MS = 1000;

/** Records that were just added. */
export interface Batch {
  device: string;
  firstLine: number;
  count: number;
  records: Buffer;
}

export interface LogOwner {
  id: number;
  name: string;
  folder: string;
}

/** In memory that the reading thread shares, so that each read does not copy all that is held. */
function joinShared(pieces: Buffer[]): Buffer {
  const whole = Buffer.concat(pieces);
  return Buffer.from(new SharedArrayBuffer(whole.length)).fill(whole);
}

function sizeOf(path: string): number | null {
  try {
    return statSync(path).size;
  } catch {
    return null;
  }
}

/**
 * One device's stored log: append-only segment files, named by their first lines.
 * Appending never fails. What the disk refuses is held in memory, where it can be read, until there is room again.
 */
export class DeviceLog {
  readonly appended = new Emitter<Batch>();
  /** It grew, or its problem changed. */
  readonly changed = new Emitter();
  problem: ErrorData | null = null;
  private readonly index: SegmentIndex;
  private readonly segments: SegmentSummary[];
  /** The records of the segments that the disk refuses, oldest first. */
  private readonly held = new Map<SegmentSummary, Buffer[]>();
  private retry: NodeJS.Timeout | undefined;
  private lostLines = 0;

  constructor(
    private readonly database: Database,
    private readonly place: LogOwner,
    private readonly maxLines: () => number = () => LIMITS.logLines,
  ) {
    this.index = new SegmentIndex(database, place.id, place.folder);
    this.segments = this.index.load();
  }

  get first(): number {
    return this.segments[0]?.start ?? 0;
  }

  get end(): number {
    const last = this.segments.at(-1);
    return last ? last.start + last.lines : 0;
  }

  get stored(): StoredLog {
    const held = new Map<number, Uint8Array>();
    for (const [{ start }, pieces] of this.held) {
      if (pieces.length > 1) pieces.splice(0, pieces.length, joinShared(pieces));
      if (pieces[0]) held.set(start, pieces[0]);
    }
    const segments = this.segments.map((segment) => ({ ...segment }));
    return { device: this.place.name, folder: this.place.folder, segments, end: this.end, held };
  }

  /** A line feed may come only at the end of a line. */
  append(kind: EntryKind, lines: readonly Uint8Array[], time: number): void {
    for (let done = 0; done < lines.length; ) {
      const firstLine = this.end;
      const segment = this.segmentWithRoom(time);
      const some = lines.slice(done, done + SEGMENT_LINES - segment.lines);
      const records = encodeRecords(time, kind, some);
      if (!this.held.has(segment) && !this.write(segment, records)) {
        // A file that takes no more is left, and a new one is tried.
        this.addSegment(time);
        continue;
      }
      this.held.get(segment)?.push(records);
      this.account(segment, some.length, records.length, time);
      done += some.length;
      this.appended.emit({ device: this.place.name, firstLine, count: some.length, records });
    }
    this.changed.emit();
  }

  mark(text: string, time: number): void {
    this.append('mark', [toUtf8(text.replace(/[\r\n]/g, ' '))], time);
  }

  /**
   * Takes damaged segments as they now are, and marks that in the log. The lines that follow keep their numbers, so a
   * reader still finds the gaps.
   */
  acceptLoss(damaged: readonly SegmentSummary[], note: string): void {
    const now = Date.now();
    this.addSegment(now);
    this.mark(note, now);
    for (const { start, lines, bytes } of damaged) {
      const segment = this.segments.find((each) => each.start === start);
      if (segment) this.index.markChanged(Object.assign(segment, { lines, bytes }));
    }
    this.index.save();
  }

  /** Gives all its lines to a log that has none. Neither object may be used afterwards. */
  handOver(heir: DeviceLog): void {
    rmSync(heir.place.folder, { recursive: true, force: true });
    mkdirSync(dirname(heir.place.folder), { recursive: true });
    if (existsSync(this.place.folder)) renameSync(this.place.folder, heir.place.folder);
    this.index.handOver(heir.place.id);
  }

  /** Gives what is held its last chance. */
  close(): void {
    clearInterval(this.retry);
    if (this.problem) this.storeHeld();
    this.index.save();
  }

  private pathOf({ start }: SegmentSummary): string {
    return segmentPath(this.place.folder, start);
  }

  private account(segment: SegmentSummary, lines: number, bytes: number, time: number): void {
    const isNew = segment.lines === 0;
    segment.lines += lines;
    segment.bytes += bytes;
    segment.earliest = Math.min(segment.earliest, time);
    segment.latest = Math.max(segment.latest, time);
    if (this.held.has(segment)) return;
    this.index.markChanged(segment);
    if (isNew) this.noteNewSegment();
  }

  /** False if a file that has lines refuses more. What a new file refuses is held. */
  private write(segment: SegmentSummary, records: Buffer): boolean {
    try {
      if (segment.lines === 0) this.createFile(segment, records);
      else appendFileSync(this.pathOf(segment), records);
    } catch (error) {
      if (segment.lines > 0) return false;
      this.noteRefusal(error);
      this.held.set(segment, []);
    }
    return true;
  }

  private createFile(segment: SegmentSummary, records: Buffer): void {
    // Under another database, this folder may be another device's.
    this.database.checkInPlace();
    mkdirSync(this.place.folder, { recursive: true });
    writeFileSync(this.pathOf(segment), records);
  }

  private noteNewSegment(): void {
    this.index.save();
    const newest = this.segments.at(-1) as SegmentSummary;
    while (newest.start - (this.segments[1]?.start ?? Infinity) >= this.lineLimit()) {
      const oldest = this.segments[0] as SegmentSummary;
      if (!this.index.forget(oldest)) return;
      this.segments.shift();
      try {
        rmSync(this.pathOf(oldest), { force: true });
      } catch {
        // Windows refuses while a reader has it open. The next start finds it, and drops it then.
      }
    }
  }

  /** Nothing is dropped while the setting cannot be read. */
  private lineLimit(): number {
    try {
      return this.maxLines();
    } catch {
      return Infinity;
    }
  }

  /** Nothing is put behind half a record, which a power cut or a full disk leaves, nor in a file that has been cut. */
  private segmentWithRoom(time: number): SegmentSummary {
    const last = this.segments.at(-1);
    if (!last || last.lines >= SEGMENT_LINES || last.bytes >= SEGMENT_BYTES) return this.addSegment(time);
    const isAsWritten = last.lines === 0 || this.held.has(last) || sizeOf(this.pathOf(last)) === last.bytes;
    return isAsWritten ? last : this.addSegment(time);
  }

  private addSegment(time: number): SegmentSummary {
    const segment = { start: this.end, lines: 0, bytes: 0, earliest: time, latest: time };
    this.dropHeldPastLimit();
    this.segments.push(segment);
    if (this.problem) this.held.set(segment, []);
    return segment;
  }

  private dropHeldPastLimit(): void {
    let heldBytes = [...this.held.keys()].reduce((sum, { bytes }) => sum + bytes, 0);
    for (const oldest of this.held.keys()) {
      if (heldBytes <= LIMITS.heldLogBytes) return;
      this.held.delete(oldest);
      this.segments.splice(this.segments.indexOf(oldest), 1);
      this.lostLines += oldest.lines;
      heldBytes -= oldest.bytes;
    }
  }

  private noteRefusal(error: unknown): void {
    const notStored = `The log of ${this.place.name} is not being stored`;
    const meanwhile = `Until then the latest ${formatBytes(LIMITS.heldLogBytes)} are kept in memory.`;
    if (hasCode(error, 'store-unusable')) {
      this.problem = { code: error.code, message: `${notStored}. ${error.message}`, hint: error.hint };
    } else {
      const isFull = ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '');
      const remedy = isFull ? 'Make room for' : 'Check that you may write to';
      this.problem = {
        code: 'file-unwritable',
        message: `${notStored}: ${isFull ? 'the disk is full' : messageOf(error)}.`,
        hint: `${remedy} ${this.place.folder}. ${meanwhile}`,
      };
    }
    this.retry ??= setInterval(() => this.storeHeld(), RETRY_MS).unref();
  }

  private storeHeld(): void {
    try {
      for (const [segment, pieces] of this.held) {
        this.createFile(segment, Buffer.concat(pieces));
        this.held.delete(segment);
        this.index.markChanged(segment);
      }
    } catch {
      return;
    }
    this.noteNewSegment();
    const { lostLines } = this;
    clearInterval(this.retry);
    this.retry = undefined;
    this.problem = null;
    this.lostLines = 0;
    if (lostLines > 0) this.mark(`${plural(lostLines, 'line')} could not be stored, for want of room`, Date.now());
    this.changed.emit();
  }
}
