export type ClockKind = 'virtual' | 'real';

/** Device time, in microseconds since boot. */
export interface Clock {
  now(): number;
  /** Charges for one host call or event, and returns the charge. */
  tick(): number;
  /** Goes to a later time if it can. Returns how many real milliseconds are left to wait. */
  advanceTo(time: number): number;
}

/** Time has to pass in a loop that polls the clock, or the loop would never end. */
const TICK_MICROSECONDS = 10;

/** Moves only when it is told to, which makes runs repeatable and as fast as the applets are. */
class VirtualClock implements Clock {
  private time = 0;

  now(): number {
    return this.time;
  }

  tick(): number {
    this.time += TICK_MICROSECONDS;
    return TICK_MICROSECONDS;
  }

  advanceTo(time: number): number {
    this.time = Math.max(this.time, time);
    return 0;
  }
}

class RealClock implements Clock {
  private readonly bootedAt = performance.now();

  now(): number {
    return Math.floor((performance.now() - this.bootedAt) * 1000);
  }

  tick(): number {
    return 0;
  }

  advanceTo(time: number): number {
    return Math.max(0, (time - this.now()) / 1000);
  }
}

export function createClock(kind: ClockKind): Clock {
  return kind === 'virtual' ? new VirtualClock() : new RealClock();
}
