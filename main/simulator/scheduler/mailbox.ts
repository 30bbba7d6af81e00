import type { Job, Scheduler } from './scheduler.ts';
import type { Track } from './timeline.ts';

/** One owner's share of the scheduler's queue. Past its capacity, or once it is closed, jobs are dropped. */
export class Mailbox {
  private waiting = 0;
  private closed = false;

  /** An applet's has its track. The device's own has none. */
  constructor(
    private readonly scheduler: Scheduler,
    private readonly capacity: number,
    private readonly track?: Track,
  ) {}

  post(what: string, job: Job): void {
    if (this.closed || this.waiting >= this.capacity) {
      this.track?.mark('dropped', what, this.closed ? 'the applet has stopped' : 'the queue is full');
      return;
    }
    this.waiting++;
    this.track?.mark('queued', what);
    const run = (): void => {
      this.waiting--;
      if (!this.closed) job();
    };
    this.scheduler.post(run, this.track !== undefined);
  }

  /** Drops the jobs that are waiting, too. */
  close(): void {
    this.closed = true;
  }
}
