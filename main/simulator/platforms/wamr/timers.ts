import type { Alarm, Scheduler } from '../../scheduler/scheduler.ts';

interface Timer {
  periodic: boolean;
  alarm: Alarm | null;
}

/** Timers count whole milliseconds, so the microseconds that handlers take do not add up to a drift. */
export function millisecondsFromNow({ clock }: Scheduler, ms: number): number {
  return (Math.floor(clock.now() / 1000) + ms) * 1000;
}

/** One applet's timers. A timer holds its slot until it is destroyed, and an unknown id is ignored. */
export class WamrTimers {
  private readonly timers = new Map<number, Timer>();
  private nextId = 1;
  private closed = false;

  /** A `capacity` of 0 is unlimited. */
  constructor(
    private readonly scheduler: Scheduler,
    private readonly capacity: number,
    private readonly onTick: (id: number) => void,
  ) {}

  /** -1 if no slot is left. */
  create(ms: number, periodic: boolean, start: boolean): number {
    if (this.capacity > 0 && this.timers.size >= this.capacity) return -1;
    const id = this.nextId++;
    this.timers.set(id, { periodic, alarm: null });
    if (start) this.restart(id, ms);
    return id;
  }

  restart(id: number, ms: number): void {
    const timer = this.timers.get(id);
    if (!timer || this.closed) return;
    this.scheduler.cancelAlarm(timer.alarm);
    timer.alarm = this.scheduler.setAlarm(millisecondsFromNow(this.scheduler, ms), () => {
      timer.alarm = null;
      // With a period of 0 it would ring for ever at one instant.
      if (timer.periodic) this.restart(id, Math.max(ms, 1));
      this.onTick(id);
    });
  }

  cancel(id: number): void {
    this.scheduler.cancelAlarm(this.timers.get(id)?.alarm ?? null);
  }

  destroy(id: number): void {
    this.cancel(id);
    this.timers.delete(id);
  }

  /** Stops them all, for good. */
  close(): void {
    this.closed = true;
    for (const id of this.timers.keys()) this.cancel(id);
  }
}
