/** Reads stored logs, several as one, in either direction. Each read is short, whatever the filter. */
import type { LogCursor, LogEntry, LogPage } from '../../shared/model/logs.ts';
import { LineMatcher } from './filter.ts';
import { contentsOf, type Scan, type ScanQuery, scanLog, segmentIndexAt } from './scan.ts';
import { Records } from './segment.ts';
import type { StoredLog } from './stored-log.ts';

function firstLineOf({ segments }: StoredLog): number {
  return segments[0]?.start ?? 0;
}

/** The first line that is not older than a time. */
function lineAt(log: StoredLog, time: number): number {
  const segment = log.segments.find(({ latest }) => latest >= time);
  if (!segment) return log.end;
  const records = new Records(contentsOf(log, segment.start));
  let index = 0;
  while (index < records.count && records.time(index) < time) index++;
  return segment.start + index;
}

/** Takes entries in order of time, until a log runs out that has more to be read: what follows could come before it. */
function merge(scans: Scan[], backward: boolean, limit: number): { entries: LogEntry[]; reached: LogCursor } {
  const direction = backward ? -1 : 1;
  const taken = scans.map(() => 0);
  const entries: LogEntry[] = [];
  while (entries.length < limit) {
    let next = -1;
    let soonest = Infinity;
    for (let index = 0; index < scans.length; index++) {
      const { entries: own, horizon } = scans[index] as Scan;
      const time = own[taken[index] as number]?.time ?? horizon;
      if (time === null || direction * time > soonest || (direction * time === soonest && !backward)) continue;
      next = index;
      soonest = direction * time;
    }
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

export function readLogs(logs: StoredLog[], query: ScanQuery): LogPage {
  const { first, end, backward = false, filter = {} } = query;
  const stored = { first: logs.map(firstLineOf), end: logs.map((log) => log.end) };
  const matcher = new LineMatcher(filter);
  const spans = logs.map((log, index): [number, number] => {
    const clamp = (line: number): number => Math.min(Math.max(line, firstLineOf(log)), log.end);
    return [clamp(first?.[index] ?? 0), clamp(end?.[index] ?? log.end)];
  });
  const scans = logs.map((log, index) => scanLog(log, spans[index] as [number, number], query, matcher));
  const { entries, reached } = merge(scans, backward, query.limit);
  const origin = scans.map((each) => each.origin);
  const scanned = backward ? { first: reached, end: origin } : { first: origin, end: reached };
  // One that lies beyond where the merge stopped comes with a later page.
  const gaps = scans.flatMap((scan, index) =>
    scan.gaps.filter(
      ({ line, count }) => line + count > (scanned.first[index] ?? 0) && line < (scanned.end[index] ?? 0),
    ),
  );
  return {
    entries,
    gaps,
    stored,
    scanned,
    done: spans.every((span, index) => reached[index] === span[backward ? 0 : 1]),
  };
}

/** The place in all the logs that is at one line of one of them. */
export function cursorAt(logs: StoredLog[], which: number, line: number): LogCursor {
  const log = logs[which] as StoredLog;
  const start = log.segments[Math.max(0, segmentIndexAt(log, line))]?.start ?? 0;
  const records = new Records(contentsOf(log, start));
  const time = records.count > 0 ? records.time(Math.max(0, Math.min(line - start, records.count - 1))) : 0;
  return logs.map((each, index) => (index === which ? line : lineAt(each, time)));
}
