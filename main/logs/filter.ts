import { DockError, messageOf } from '../../shared/errors.ts';
import { LOG_LEVELS, type LogEntry } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { stripEscapes } from '../../shared/text.ts';
import { matchBounded } from './bounded-match.ts';

const ESCAPE = 0x1b;
const MAX_FOUND = 50;

function compile({ source, ignoreCase }: NonNullable<LogFilter['pattern']>): RegExp {
  try {
    return new RegExp(source, ignoreCase ? 'gi' : 'g');
  } catch (error) {
    throw new DockError('bad-usage', `${messageOf(error)}.`, 'Correct the pattern, or search for plain text.', {
      cause: error,
    });
  }
}

function literal(text: string): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'gi');
}

/** Decides which lines a reader wants. The costly steps are skipped for a segment that cannot hold one. */
export class LineMatcher {
  private readonly needle: RegExp | null;
  private readonly pattern: RegExp | null;
  private readonly source: string | undefined;

  constructor(private readonly filter: LogFilter) {
    this.needle = filter.text ? literal(filter.text) : null;
    this.pattern = filter.pattern ? compile(filter.pattern) : null;
    this.source = filter.source?.toLowerCase();
  }

  /** The numbers of the records in a segment that may have the text; null if any may. */
  candidates(segment: Buffer): number[] | null {
    const { needle, filter } = this;
    if (!needle) return null;
    const isPlain = /^[ -~]*$/.test(filter.text ?? '') && !segment.includes(ESCAPE);
    const text = isPlain ? segment.toString('latin1') : stripEscapes(segment.toString());
    const found: number[] = [];
    let index = -1;
    let next = 0;
    for (needle.lastIndex = 0; needle.test(text); needle.lastIndex = next) {
      for (; next < needle.lastIndex; index++) next = text.indexOf('\n', next) + 1 || text.length;
      found.push(index);
    }
    return found;
  }

  /** Runs `work`, and stops it if the user's pattern takes too long. */
  bounded<T>(work: () => T): T {
    return this.pattern ? matchBounded(this.pattern, work) : work();
  }

  /** Whether any time in that span is wanted. */
  hasTime(earliest: number, latest: number = earliest): boolean {
    const { since = -Infinity, until = Infinity } = this.filter;
    return latest >= since && earliest <= until;
  }

  /** Notes in the entry where it matched. */
  accepts(entry: LogEntry): boolean {
    const { needle, pattern, source, filter } = this;
    if (filter.level && LOG_LEVELS.indexOf(entry.level) < LOG_LEVELS.indexOf(filter.level)) return false;
    if (source && !`/${entry.source ?? ''}/`.toLowerCase().includes(`/${source}/`)) return false;
    for (const search of [needle, pattern]) {
      if (!search) continue;
      const text = stripEscapes(entry.text);
      const found: [number, number][] = [];
      search.lastIndex = 0;
      if (text.search(search) < 0) return false;
      for (const { 0: match, index } of text.matchAll(search))
        if (found.push([index, index + match.length]) >= MAX_FOUND) break;
      entry.found = found;
    }
    return true;
  }
}
