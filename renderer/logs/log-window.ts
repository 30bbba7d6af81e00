import { TaskQueue } from '../../shared/async.ts';
import {
  distinctGaps,
  type LogCursor,
  type LogEntry,
  type LogGap,
  type LogPage,
  type LogSpan,
  linesBetween,
} from '../../shared/model/logs.ts';
import type { LogQuery } from '../../shared/schemas.ts';

const PAGE_LINES = 400;
/** The rest stay in the store, and come back as they are scrolled to. */
const MAX_LINES = 3000;

export interface LogSnapshot {
  entries: LogEntry[];
  /** What `entries` was filtered from. */
  scanned: LogSpan;
  stored: LogSpan;
  gaps: LogGap[];
}

type Read = (query: Pick<LogQuery, 'first' | 'end' | 'backward' | 'limit'>) => Promise<LogPage>;

function join(pages: readonly LogSnapshot[], stored: LogSpan): LogSnapshot {
  const scanned = { first: pages[0]?.scanned.first ?? [], end: pages.at(-1)?.scanned.end ?? [] };
  const gaps = distinctGaps(pages.flatMap((page) => page.gaps));
  return { entries: pages.flatMap(({ entries }) => entries), scanned, stored, gaps };
}

/** The part of the logs that the page holds. It reads only what it is about to show, so a flood costs little. */
export class LogWindow {
  private pages: LogSnapshot[] = [];
  private readonly reads = new TaskQueue();
  /** A later request of a kind replaces one that has not begun. */
  private readonly waiting = new Map<string, () => Promise<void>>();

  constructor(
    private readonly read: Read,
    private readonly onChange: (snapshot: LogSnapshot) => void,
  ) {}

  /** Moves to the end, passing over whatever is more than a page. */
  catchUp(): Promise<void> {
    return this.request('jump', async () => {
      const first = this.pages.at(-1)?.scanned.end;
      const page = await this.gather({ first, backward: true });
      if (!first || linesBetween(first, page.scanned.first) > 0) this.pages = [];
      this.add(page, 'end');
    });
  }

  /** Moves to a place, with a page on either side of it. Resolves with the first entry from there on. */
  async jumpTo(locate: () => Promise<LogCursor>): Promise<LogEntry | undefined> {
    let target: LogEntry | undefined;
    await this.request('jump', async () => {
      const cursor = await locate();
      const before = await this.gather({ end: cursor, backward: true });
      const after = await this.gather({ first: cursor });
      this.pages = [before];
      target = after.entries[0] ?? before.entries.at(-1);
      this.add(after, 'end');
    });
    return target;
  }

  extend(side: 'start' | 'end'): Promise<void> {
    return this.request(side, async () => {
      const { scanned } = (side === 'start' ? this.pages[0] : this.pages.at(-1)) ?? {};
      if (scanned)
        this.add(
          await this.gather(side === 'start' ? { end: scanned.first, backward: true } : { first: scanned.end }),
          side,
        );
    });
  }

  private async request(kind: string, work: () => Promise<void>): Promise<void> {
    this.waiting.set(kind, work);
    await this.reads.run(() => {
      if (this.waiting.get(kind) !== work) return undefined;
      this.waiting.delete(kind);
      return work();
    });
  }

  /** With a filter, a page of matches can take many reads. */
  private async gather(span: Omit<Parameters<Read>[0], 'limit'>): Promise<LogSnapshot> {
    const pages: LogPage[] = [];
    const { backward } = span;
    let rest = span;
    let left = PAGE_LINES;
    for (;;) {
      const page = await this.read({ ...rest, limit: left });
      pages.splice(backward ? 0 : pages.length, 0, page);
      left -= page.entries.length;
      // A page of very long lines is cut short by the core, and is enough.
      const isFull = left <= 0 || page.entries.some(({ text }) => text.length > 10_000);
      if (page.done || isFull) return join(pages, page.stored);
      rest = backward ? { ...rest, end: page.scanned.first } : { ...rest, first: page.scanned.end };
    }
  }

  private add(page: LogSnapshot, side: 'start' | 'end'): void {
    const { pages } = this;
    const { stored } = page;
    const last = pages.at(-1);
    if (side === 'start') pages.unshift(page);
    else if (last && last.entries.length < PAGE_LINES) pages[pages.length - 1] = join([last, page], stored);
    else pages.push(page);
    while (pages.reduce((sum, { entries }) => sum + entries.length, 0) > MAX_LINES)
      pages.splice(side === 'start' ? -1 : 0, 1);
    this.onChange(join(pages, stored));
  }
}
