/**
 * The database's notes on one log's segments. The files are the log: one that the notes lack is read all the same. The
 * notes say what the files should hold, which is how a loss is noticed.
 */
import { DockError } from '../../shared/errors.ts';
import type { Database } from '../store/database.ts';
import { Records } from './segment.ts';
import { listSegments, readSegment, type SegmentSummary } from './stored-log.ts';

/** No file has this size, so such a segment is always counted when it is read, and never appended to. */
const UNKNOWN_SIZE = Infinity;

/** A segment that was begun, and has not been measured since. */
interface Begun {
  start: number;
  firstTime: number;
  lines: null;
}

type Note = Begun | (SegmentSummary & { firstTime: number });

export function measureSegment(folder: string, start: number): SegmentSummary {
  const records = new Records(readSegment(folder, start));
  const times = Array.from({ length: records.count }, (_, index) => records.time(index));
  return {
    start,
    lines: records.count,
    bytes: records.wholeBytes,
    earliest: times.reduce((a, b) => Math.min(a, b), times[0] ?? 0),
    latest: times.reduce((a, b) => Math.max(a, b), times[0] ?? 0),
  };
}

/** All that is known of a segment that was cut before it was measured is that it reached to the next. */
function presumed(note: Begun, next: Note | undefined, measured: SegmentSummary): SegmentSummary {
  const lines = next ? next.start - note.start : 1;
  if (measured.lines >= lines) return measured;
  const latest = Math.max(measured.latest, next?.firstTime ?? note.firstTime);
  return { start: note.start, lines, bytes: UNKNOWN_SIZE, earliest: note.firstTime, latest };
}

export class SegmentIndex {
  private readonly unsaved = new Set<SegmentSummary>();

  constructor(
    private readonly database: Database,
    private readonly deviceId: number,
    private readonly folder: string,
  ) {}

  /** In order. */
  load(): SegmentSummary[] {
    const notes = this.database.all<Note>(
      `SELECT first_line AS start, first_time AS firstTime, lines, bytes, earliest, latest
       FROM log_segments WHERE device_id = ? ORDER BY first_line`,
      this.deviceId,
    );
    const noted = notes.map((note, index) => this.summarise(note, notes[index + 1]));
    const starts = new Set(notes.map(({ start }) => start));
    const found = listSegments(this.folder)
      .filter((start) => !starts.has(start))
      .map((start) => measureSegment(this.folder, start))
      .filter(({ lines }) => lines > 0);
    for (const segment of found) this.markChanged(segment);
    return [...noted, ...found].sort((a, b) => a.start - b.start);
  }

  /** It is noted as it is at the next `save`. */
  markChanged(segment: SegmentSummary): void {
    if (segment.bytes !== UNKNOWN_SIZE) this.unsaved.add(segment);
  }

  /** Recording does not depend on the database. What that refuses waits for the next time. */
  save(): void {
    if (this.unsaved.size === 0) return;
    const sql = 'INSERT OR REPLACE INTO log_segments VALUES (?, ?, ?, ?, ?, ?, ?)';
    try {
      this.database.transaction(() => {
        for (const { start, lines, bytes, earliest, latest } of this.unsaved)
          this.database.run(sql, this.deviceId, start, earliest, lines, bytes, earliest, latest);
      });
      this.unsaved.clear();
    } catch (error) {
      if (!(error instanceof DockError)) throw error;
    }
  }

  /** False if the database refused, and so the file has to stay. */
  forget(segment: SegmentSummary): boolean {
    try {
      const sql = 'DELETE FROM log_segments WHERE device_id = ? AND first_line = ?';
      this.database.run(sql, this.deviceId, segment.start);
      this.unsaved.delete(segment);
      return true;
    } catch (error) {
      if (!(error instanceof DockError)) throw error;
      return false;
    }
  }

  handOver(heirId: number): void {
    this.database.run('UPDATE OR REPLACE log_segments SET device_id = ? WHERE device_id = ?', heirId, this.deviceId);
  }

  /** Only the last segment can have grown since it was noted. */
  private summarise(note: Note, next: Note | undefined): SegmentSummary {
    if (note.lines !== null && next) return note;
    const measured = measureSegment(this.folder, note.start);
    if (note.lines !== null && measured.lines <= note.lines) return note;
    const summary = note.lines === null ? presumed(note, next, measured) : measured;
    this.markChanged(summary);
    return summary;
  }
}
