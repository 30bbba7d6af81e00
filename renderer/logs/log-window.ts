import { TaskQueue } from '../../shared/async.ts';
import type { LogEntry, LogPage, LogRange } from '../../shared/model/logs.ts';
import type { Inputs } from '../../shared/schemas.ts';

const PAGE_LINES = 1000;
/** While following, older lines leave the page. They are still in the store, and come back on request. */
const MAX_FOLLOWED_LINES = 5000;

export interface LogSnapshot {
  entries: LogEntry[];
  /** The lines that `entries` was filtered from. */
  scanned: LogRange;
  /** The oldest line in the store. */
  first: number;
}

type Read = (query: Pick<Inputs['logs.read'], 'from' | 'before' | 'limit'>) => Promise<LogPage>;

/** The part of a stored log that the page holds. It reads only what it is about to show, so a flood costs little. */
export class LogWindow {
  private snapshot: LogSnapshot | null = null;
  private readonly reads = new TaskQueue();
  private catchUpQueued = false;

  constructor(
    private readonly read: Read,
    private readonly onChange: (snapshot: LogSnapshot) => void,
  ) {}

  /** Moves to the end of the log. */
  async catchUp(): Promise<void> {
    if (this.catchUpQueued) return;
    this.catchUpQueued = true;
    await this.reads.run(async () => {
      this.catchUpQueued = false;
      const held = this.snapshot;
      const page = held && (await this.read({ from: held.scanned.end, limit: PAGE_LINES }));
      if (!held || !page || page.scanned.end < page.end) return this.publish(await this.readBack(undefined));
      const all = [...held.entries, ...page.entries];
      const entries = all.slice(-MAX_FOLLOWED_LINES);
      const start = entries.length < all.length ? (entries[0] as LogEntry).line : held.scanned.first;
      this.publish({ entries, first: page.first, scanned: { first: start, end: page.scanned.end } });
    });
  }

  /** Returns how many entries it put in front. */
  loadEarlier(): Promise<number> {
    return this.reads.run(async () => {
      const held = this.snapshot;
      if (!held) return 0;
      const { entries, scanned, first } = await this.readBack(held.scanned.first);
      this.publish({
        entries: [...entries, ...held.entries],
        first,
        scanned: { first: scanned.first, end: held.scanned.end },
      });
      return entries.length;
    });
  }

  /** With a filter, a page of matches can take many reads. */
  private async readBack(before: number | undefined): Promise<LogSnapshot> {
    let page = await this.read({ before, limit: PAGE_LINES });
    const { end } = page.scanned;
    const entries = [...page.entries];
    while (entries.length < PAGE_LINES && page.scanned.first > page.first) {
      page = await this.read({ before: page.scanned.first, limit: PAGE_LINES - entries.length });
      entries.unshift(...page.entries);
    }
    return { entries, first: page.first, scanned: { first: page.scanned.first, end } };
  }

  private publish(snapshot: LogSnapshot): void {
    this.snapshot = snapshot;
    this.onChange(snapshot);
  }
}
