export type ClockKind = 'virtual' | 'real';

/** Device time, in microseconds since boot. */
export interface Clock {
  now(): number;
  /** Charges for one host call or event, and returns the charge. */
  tick(): number;
  /** Goes to a later time if it can. Returns how many real milliseconds are left to wait. */
  advanceTo(time: number): number;
  jumpTo(time: number): void;
  /** Of device time to real time. At 0 it stands still. */
  setSpeed(speed: number): void;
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
    this.jumpTo(time);
    return 0;
  }

  jumpTo(time: number): void {
    this.time = Math.max(this.time, time);
  }

  setSpeed(): void {}
}

class RealClock implements Clock {
  /** It read `time` at the real moment `since`. */
  private time = 0;
  private since = performance.now();
  private speed = 1;

  now(): number {
    return Math.floor(this.time + (performance.now() - this.since) * 1000 * this.speed);
  }

  /** While it stands still it works as a virtual one, so that a delay loop that is stepped through ends. */
  tick(): number {
    if (this.speed > 0) return 0;
    this.time += TICK_MICROSECONDS;
    return TICK_MICROSECONDS;
  }

  advanceTo(time: number): number {
    const ahead = time - this.now();
    return ahead > 0 ? ahead / 1000 / this.speed : 0;
  }

  jumpTo(time: number): void {
    this.time = Math.max(this.now(), time);
    this.since = performance.now();
  }

  setSpeed(speed: number): void {
    this.jumpTo(0);
    this.speed = speed;
  }
}

export function createClock(kind: ClockKind): Clock {
  return kind === 'virtual' ? new VirtualClock() : new RealClock();
}
