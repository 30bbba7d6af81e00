/** Reads a page of logs as text, on the reading thread: its bytes cross to the core far faster than its entries. */
import type { LogEntry, LogFormat, LogProgress } from '../../shared/model/logs.ts';
import type { LogQuery, LogStyle } from '../../shared/schemas.ts';
import { formatEntries } from './formats.ts';
import { readLineFacts, readLineText } from './line-facts.ts';
import { readLogs } from './reading.ts';
import type { StoredLog } from './stored-log.ts';

export interface PrintedPage extends LogProgress {
  /** A crash stays an entry, since only the core has the inbox that completes it. */
  pieces: (Uint8Array | LogEntry)[];
}

/** Whether a format shows a line's level, source or own time. */
const NEEDS_FACTS: Record<LogFormat, boolean> = { text: false, values: false, jsonl: true, csv: true };

export function printLogs(logs: StoredLog[], query: LogQuery, style: LogStyle): PrintedPage {
  const needsFacts = NEEDS_FACTS[style.format] || query.filter?.level || query.filter?.source;
  const { entries, ...progress } = readLogs(logs, { ...query, readFacts: needsFacts ? readLineFacts : readLineText });
  const pieces: PrintedPage['pieces'] = [];
  let start = 0;
  const printUpTo = (end: number): void => {
    const text = formatEntries(entries.slice(start, end), { ...style, heading: style.heading && start === 0 });
    pieces.push(Buffer.from(text));
    start = end + 1;
  };
  entries.forEach((entry, index) => {
    if (entry.kind !== 'crash') return;
    printUpTo(index);
    pieces.push(entry);
  });
  printUpTo(entries.length);
  return { ...progress, pieces };
}
