/** Reads stored logs, several as one, in either direction. Each read is short, whatever the filter. */
import type { LogCursor, LogEntry, LogPage } from '../../shared/model/logs.ts';
import type { LogQuery } from '../../shared/schemas.ts';
import { countLeading } from '../../shared/search.ts';
import { Sieve } from './filter.ts';
import { Records } from './segment.ts';
import { readSegment, type StoredLog } from './stored-log.ts';

const READ_MS = 50;
/** Lines can be 64 KiB long, so a page has a limit in bytes too. */
const PAGE_BYTES = 1024 * 1024;

const room = Buffer.allocUnsafe(2 * 1024 * 1024);

/** What one log gave, in the order of reading. */
interface Scan {
  entries: { entry: LogEntry; time: number }[];
  /** Where it started and where it stopped, as boundaries between lines. */
  origin: number;
  reached: number;
  /** The time up to which it is complete. Null if it reached the end of its span. */
  horizon: number | null;
}

function segmentAt({ starts }: StoredLog, line: number): number {
  return countLeading(starts.length, (index) => (starts[index] as number) <= line) - 1;
}

function contentsOf({ held, folder }: StoredLog, start: number): Buffer {
  const bytes = held.get(start);
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : readSegment(folder, start, room);
}

/** The first line that is not older than a time. */
function lineAt(log: StoredLog, time: number): number {
  const index = Math.max(0, countLeading(log.times.length, (at) => (log.times[at] as number) < time) - 1);
  const start = log.starts[index];
  if (start === undefined) return 0;
  const records = new Records(contentsOf(log, start));
  return Math.min(log.end, start + countLeading(records.count, (at) => records.time(at) < time));
}

function scan(log: StoredLog, [first, end]: [number, number], query: LogQuery, sieve: Sieve): Scan {
  const { backward, limit, hex, filter: { since, until } = {} } = query;
  const low = Math.max(first, log.starts[0] ?? 0, log.isOrdered && since ? lineAt(log, since) : 0);
  const high = Math.min(end, log.isOrdered && until ? lineAt(log, until + 1) : log.end);
  const [origin, goal] = backward ? [end, first] : [first, end];
  const [entries, deadline] = [[] as Scan['entries'], performance.now() + READ_MS];
  let [reached, bytes] = [backward ? high : low, 0];
  while (backward ? reached > low : reached < high) {
    const index = segmentAt(log, backward ? reached - 1 : reached);
    const [start, next] = [log.starts[index] as number, log.starts[index + 1] ?? log.end];
    const [from, to] = backward ? [Math.max(low, start), reached] : [reached, Math.min(high, next)];
    const contents = contentsOf(log, start);
    const candidates = sieve.candidates(contents);
    const records = new Records(candidates?.length === 0 ? Buffer.alloc(0) : contents);
    const wanted = (candidates ?? Array.from({ length: records.count }, (_, at) => at)).filter(
      (at) => start + at >= from && start + at < to && at < records.count,
    );
    const lastTaken = sieve.bounded(() =>
      (backward ? wanted.reverse() : wanted).find((at) => {
        const time = records.time(at);
        if (!sieve.hasTime(time) || (!hex && records.isLeftover(at))) return false;
        const entry = records.entry(at, log.device, start + at);
        if (!sieve.accepts(entry)) return false;
        if (hex && entry.kind === 'output') entry.hex = records.contents(at).toString('hex');
        bytes += entry.text.length;
        return entries.push({ entry, time }) >= limit || bytes >= PAGE_BYTES;
      }),
    );
    reached = lastTaken === undefined ? (backward ? from : to) : start + lastTaken + (backward ? 0 : 1);
    if (reached === (backward ? low : high)) break;
    if (lastTaken !== undefined) return { entries, origin, reached, horizon: records.time(lastTaken) };
    if (performance.now() > deadline)
      return { entries, origin, reached, horizon: log.times[backward ? index : index + 1] ?? 0 };
  }
  return { entries, origin, reached: goal, horizon: null };
}

/** Takes entries in order of time, until a log runs out that has more to be read: what follows could come before it. */
function merge(scans: Scan[], backward: boolean, limit: number): { entries: LogEntry[]; reached: LogCursor } {
  const [direction, taken, entries] = [backward ? -1 : 1, scans.map(() => 0), [] as LogEntry[]];
  while (entries.length < limit) {
    let [next, soonest] = [-1, Infinity];
    scans.forEach(({ entries: own, horizon }, index) => {
      const time = own[taken[index] as number]?.time ?? horizon;
      if (time === null || direction * time > soonest || (direction * time === soonest && !backward)) return;
      [next, soonest] = [index, direction * time];
    });
    const head = scans[next]?.entries[taken[next] as number];
    if (!head) break;
    entries.push(head.entry);
    (taken[next] as number)++;
  }
  const reached = scans.map((each, index) => {
    const left = each.entries[taken[index] as number]?.entry.line;
    return left === undefined ? each.reached : left + Number(backward);
  });
  return { entries: backward ? entries.reverse() : entries, reached };
}

export function readLogs(logs: StoredLog[], query: LogQuery): LogPage {
  const { first, end, backward = false, filter = {} } = query;
  const stored = { first: logs.map(({ starts }) => starts[0] ?? 0), end: logs.map((log) => log.end) };
  const sieve = new Sieve(filter);
  const spans = logs.map((log, index): [number, number] => {
    const clamp = (line: number): number => Math.min(Math.max(line, log.starts[0] ?? 0), log.end);
    return [clamp(first?.[index] ?? 0), clamp(end?.[index] ?? log.end)];
  });
  const scans = logs.map((log, index) => scan(log, spans[index] as [number, number], query, sieve));
  const { entries, reached } = merge(scans, backward, query.limit);
  const origin = scans.map((each) => each.origin);
  return {
    entries,
    stored,
    scanned: backward ? { first: reached, end: origin } : { first: origin, end: reached },
    done: spans.every((span, index) => reached[index] === span[backward ? 0 : 1]),
  };
}

/** The place in all the logs that is at one line of one of them. */
export function cursorAt(logs: StoredLog[], which: number, line: number): LogCursor {
  const log = logs[which] as StoredLog;
  const start = log.starts[Math.max(0, segmentAt(log, line))] ?? 0;
  const records = new Records(contentsOf(log, start));
  const time = records.count > 0 ? records.time(Math.max(0, Math.min(line - start, records.count - 1))) : 0;
  return logs.map((each, index) => (index === which ? line : lineAt(each, time)));
}
