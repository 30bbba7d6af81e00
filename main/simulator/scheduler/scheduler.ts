import type { Clock } from './clock.ts';

export type Job = () => void;
export type StopReason = 'idle' | 'time';

export interface Alarm {
  readonly time: number;
  readonly ring: Job;
}

/** What one input from outside may set off before the next is taken. Applets can keep each other busy for ever. */
const JOBS_PER_INPUT = 200;

/** How long past its time a run lets a busy applet go on, so that what fell due at the last moment is finished. */
const GRACE_MICROSECONDS = 2000;

/**
 * Runs one job at a time, in an order that depends only on the order of inputs and never on when they arrive.
 * It starts held: jobs that follow from an input run, but no alarm rings and the clock makes no jump.
 */
export class Scheduler {
  private readonly inputs: Job[] = [];
  private readonly ready: Job[] = [];
  /** Soonest first; equal times in the order they were set. */
  private readonly alarms: Alarm[] = [];
  private allowance = 0;
  private running: { until: number; onStop: ((reason: StopReason) => void) | undefined } | null = null;

  constructor(readonly clock: Clock) {}

  get held(): boolean {
    return this.running === null;
  }

  /** Queues work that came from outside the device. */
  input(job: Job): void {
    this.inputs.push(job);
  }

  post(job: Job): void {
    this.ready.push(job);
  }

  /** `ring` must not enter an applet itself, only post jobs. */
  setAlarm(time: number, ring: Job): Alarm {
    const alarm = { time, ring };
    this.alarms.splice(this.alarms.findLastIndex((other) => other.time <= time) + 1, 0, alarm);
    return alarm;
  }

  cancelAlarm(alarm: Alarm | null): void {
    const index = alarm ? this.alarms.indexOf(alarm) : -1;
    if (index >= 0) this.alarms.splice(index, 1);
  }

  /** Releases the clock. With `onStop`, it is held again when nothing more can happen or the time is up. */
  run(forMs: number = Infinity, onStop?: (reason: StopReason) => void): void {
    // The last millisecond counts whole, so that the host calls which set a timer up do not cost it its last tick.
    this.running = { until: (Math.floor(this.clock.now() / 1000) + forMs + 1) * 1000 - 1, onStop };
  }

  /** Does one piece of work. Returns the real milliseconds until the next: 0 for now, Infinity for not until an input. */
  step(): number {
    if (this.ready.length === 0 || this.allowance === 0) {
      const input = this.inputs.shift();
      if (input) {
        this.allowance = JOBS_PER_INPUT;
        input();
        return 0;
      }
    }
    const rang = this.ringAlarms();
    if (!rang) this.holdIfPast(0);
    const job = this.running || this.allowance > 0 ? this.ready.shift() : undefined;
    if (!job) return rang ? 0 : this.wait();
    this.allowance = Math.max(0, this.allowance - 1);
    this.clock.tick();
    job();
    return 0;
  }

  /** Does what is due without letting time pass. It is for an applet that never returns, between its host calls. */
  poll(): void {
    while (this.inputs.length > 0) {
      this.allowance = JOBS_PER_INPUT;
      this.inputs.shift()?.();
    }
    this.ringAlarms();
    this.holdIfPast(GRACE_MICROSECONDS);
  }

  /** Returns whether any rang. */
  private ringAlarms(): boolean {
    const limit = Math.min(this.clock.now(), this.running?.until ?? -Infinity);
    const isDue = (): boolean => (this.alarms[0]?.time ?? Infinity) <= limit;
    if (!isDue()) return false;
    while (isDue()) this.alarms.shift()?.ring();
    return true;
  }

  private holdIfPast(grace: number): void {
    if (this.running && this.clock.now() >= this.running.until + grace) this.hold('time');
  }

  private wait(): number {
    if (!this.running) return Infinity;
    const [alarm] = this.alarms;
    if (alarm) return this.clock.advanceTo(Math.min(alarm.time, this.running.until));
    if (this.running.onStop) this.hold('idle');
    return Infinity;
  }

  private hold(reason: StopReason): void {
    const onStop = this.running?.onStop;
    this.running = null;
    // What fell due at the last moment still runs.
    this.allowance = JOBS_PER_INPUT;
    onStop?.(reason);
  }
}
