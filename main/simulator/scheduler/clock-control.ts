import type { Clock } from './clock.ts';

/** A step gives up after this many alarms that lead to no event. */
const ALARMS_PER_STEP = 1000;

/** Pauses, steps and speeds up the clock. While it is paused the device still serves its protocol, but applets get no events. */
export class ClockControl {
  paused = false;
  speed = 1;
  private steps = 0;
  private jumpsLeft = 0;

  constructor(private readonly clock: Clock) {}

  set({ paused = this.paused, speed = this.speed }: { paused?: boolean; speed?: number }): void {
    this.paused = paused;
    this.speed = speed;
    this.steps = 0;
    this.clock.setSpeed(paused ? 0 : speed);
  }

  step(): void {
    if (!this.paused) this.set({ paused: true });
    this.steps++;
    this.jumpsLeft = ALARMS_PER_STEP;
  }

  /** Whether an applet may have its next event. While paused, that uses up a step. */
  admit(): boolean {
    if (!this.paused) return true;
    if (this.steps === 0) return false;
    this.steps--;
    return true;
  }

  /** Takes a step that found no event waiting on to the next alarm. Returns whether it did. */
  seek(alarmTime: number | undefined): boolean {
    if (alarmTime === undefined || this.jumpsLeft-- <= 0) this.steps = 0;
    else if (this.steps > 0) this.clock.jumpTo(alarmTime);
    return this.steps > 0;
  }
}
