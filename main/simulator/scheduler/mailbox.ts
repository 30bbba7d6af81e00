import type { Job, Scheduler } from './scheduler.ts';

/** One owner's share of the scheduler's queue. Past its capacity, or once it is closed, jobs are dropped. */
export class Mailbox {
  private waiting = 0;
  private closed = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly capacity: number,
  ) {}

  post(job: Job): void {
    if (this.closed || this.waiting >= this.capacity) return;
    this.waiting++;
    this.scheduler.post(() => {
      this.waiting--;
      if (!this.closed) job();
    });
  }

  /** Drops the jobs that are waiting, too. */
  close(): void {
    this.closed = true;
  }
}
