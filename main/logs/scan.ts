/** One short pass over one stored log, a segment at a time. */
import type { LogEntry, LogGap } from '../../shared/model/logs.ts';
import type { LogQuery } from '../../shared/schemas.ts';
import { countLeading } from '../../shared/search.ts';
import { plural } from '../../shared/units.ts';
import type { LineMatcher } from './filter.ts';
import { type FactReader, Records } from './segment.ts';
import { readSegment, type SegmentSummary, type StoredLog } from './stored-log.ts';

const READ_MS = 50;
/** Lines can be 64 KiB long, so a page has a limit in bytes too. */
const PAGE_BYTES = 1024 * 1024;

const room = Buffer.allocUnsafe(2 * 1024 * 1024);

/** `readFacts` may leave out what the reader will not look at. */
export type ScanQuery = LogQuery & { readFacts?: FactReader };

interface Timed {
  entry: LogEntry;
  time: number;
}

/** What one log gave, in the order of reading. */
export interface Scan {
  entries: Timed[];
  gaps: LogGap[];
  /** Where it started and where it stopped, as boundaries between lines. */
  origin: number;
  reached: number;
  /** The time up to which it is complete. Null if it reached the end of its span. */
  horizon: number | null;
}

/** The part of a segment that is to be read. */
interface Stretch {
  segment: SegmentSummary;
  /** Where the next segment starts. */
  segmentEnd: number;
  from: number;
  to: number;
}

export function segmentIndexAt({ segments }: StoredLog, line: number): number {
  return countLeading(segments.length, (index) => (segments[index] as SegmentSummary).start <= line) - 1;
}

/** The bytes last until the next call. */
export function contentsOf({ held, folder }: StoredLog, start: number): Buffer {
  const bytes = held.get(start);
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : readSegment(folder, start, room);
}

/** Stands in the place of the lines, so that a copy of the log shows where they were. */
function gapMark({ device, line, count }: LogGap, time: number): LogEntry {
  const text = `${plural(count, 'line is', 'lines are')} missing here`;
  const facts = { level: 'warn', text, source: null, uptime: null, deviceTime: null } as const;
  return { device, line, time: new Date(time).toISOString(), kind: 'mark', ...facts };
}

class Scanner {
  readonly entries: Timed[] = [];
  readonly gaps: LogGap[] = [];
  private textLength = 0;

  constructor(
    private readonly log: StoredLog,
    private readonly query: ScanQuery,
    private readonly matcher: LineMatcher,
  ) {}

  /** Returns the entry that filled the page, if one did. */
  read({ segment, segmentEnd, from, to }: Stretch): Timed | undefined {
    const { log, matcher } = this;
    if (!matcher.hasTime(segment.earliest, segment.latest)) return undefined;
    const contents = contentsOf(log, segment.start);
    const candidates = matcher.candidates(contents);
    // Counting the lines of every segment would double the time of a search.
    const isPassedOver = candidates?.length === 0 && contents.length === segment.bytes;
    const records = new Records(isPassedOver ? Buffer.alloc(0) : contents);
    const present = isPassedOver ? segment.lines : records.count;
    const all = candidates ?? Array.from({ length: present }, (_, index) => index);
    const wanted = all.filter((index) => index < present);

    const gap = { device: log.device, line: segment.start + present, count: segmentEnd - segment.start - present };
    if (gap.count > 0) {
      this.gaps.push(gap);
      wanted.push(present);
    }
    const inStretch = wanted.filter((index) => segment.start + index >= from && segment.start + index < to);
    if (this.query.backward) inStretch.reverse();
    const takeGap = (): boolean => this.take(gapMark(gap, segment.latest), segment.latest);
    const isFull = matcher.bounded(() =>
      inStretch.some((index) => (index < present ? this.takeRecord(records, index, segment) : takeGap())),
    );
    return isFull ? this.entries.at(-1) : undefined;
  }

  private takeRecord(records: Records, index: number, { start }: SegmentSummary): boolean {
    const { hex, readFacts } = this.query;
    const time = records.time(index);
    if (!this.matcher.hasTime(time) || (!hex && records.isLeftover(index))) return false;
    const entry = records.entry(index, this.log.device, start + index, readFacts);
    if (hex && entry.kind === 'output') entry.hex = records.contents(index).toString('hex');
    return this.take(entry, time);
  }

  /** True when the page is full. */
  private take(entry: LogEntry, time: number): boolean {
    if (!this.matcher.accepts(entry)) return false;
    this.entries.push({ entry, time });
    this.textLength += entry.text.length;
    return this.entries.length >= this.query.limit || this.textLength >= PAGE_BYTES;
  }
}

/** The span must lie within the log. */
export function scanLog(log: StoredLog, [first, end]: [number, number], query: ScanQuery, matcher: LineMatcher): Scan {
  const { backward } = query;
  const origin = backward ? end : first;
  const goal = backward ? first : end;
  const deadline = performance.now() + READ_MS;
  const scanner = new Scanner(log, query, matcher);
  const result = { entries: scanner.entries, gaps: scanner.gaps, origin };
  for (let reached = origin; backward ? reached > goal : reached < goal; ) {
    const index = segmentIndexAt(log, backward ? reached - 1 : reached);
    const segment = log.segments[index] as SegmentSummary;
    const segmentEnd = log.segments[index + 1]?.start ?? log.end;
    const from = backward ? Math.max(first, segment.start) : reached;
    const to = backward ? reached : Math.min(end, segmentEnd);
    const last = scanner.read({ segment, segmentEnd, from, to });
    if (last) reached = backward ? last.entry.line : last.entry.line + 1;
    else reached = backward ? from : to;
    if (reached === goal) break;
    if (last) return { ...result, reached, horizon: last.time };
    if (performance.now() > deadline)
      return { ...result, reached, horizon: backward ? segment.earliest : segment.latest };
  }
  return { ...result, reached: goal, horizon: null };
}
