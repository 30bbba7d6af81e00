import type { Clock } from './clock.ts';
import { ClockControl } from './clock-control.ts';

export type Job = () => void;
export type StopReason = 'idle' | 'time';

export interface Alarm {
  readonly time: number;
  readonly ring: Job;
}

/** When a run is to end before its time, and who is told. */
export interface StopCondition {
  /** `quiet`: nothing more can happen unless time passes. `idle`: nor then. */
  isDue(state: 'busy' | 'quiet' | 'idle'): boolean;
  onStop(reason: StopReason): void;
}

/** What one input from outside may set off before the next is taken. Applets can keep each other busy for ever. */
const JOBS_PER_INPUT = 200;

/** How long past its time a run lets a busy applet go on, so that what fell due at the last moment is finished. */
const GRACE_MICROSECONDS = 2000;

/** The last millisecond counts whole, so that the host calls which set a timer up do not cost it its last tick. */
const REST_OF_MILLISECOND = 999;

/**
 * Runs one job at a time, in an order that depends only on the order of inputs and never on when they arrive.
 * It starts held: jobs that follow from an input run, but no alarm rings and the clock makes no jump.
 */
export class Scheduler {
  readonly clockControl: ClockControl;
  /** How many sockets and serial ports may still send the device something. */
  openSockets = 0;
  private readonly inputs: Job[] = [];
  private readonly ready: { job: Job; belongsToApplet: boolean }[] = [];
  /** Soonest first; equal times in the order they were set. */
  private readonly alarms: Alarm[] = [];
  private allowance = 0;
  private running: { until: number; stopCondition: StopCondition | undefined } | null = null;

  constructor(readonly clock: Clock) {
    this.clockControl = new ClockControl(clock);
  }

  get held(): boolean {
    return this.running === null;
  }

  /** Queues work that came from outside the device. */
  input(job: Job): void {
    this.inputs.push(job);
  }

  /** An applet's job waits while the device is paused. */
  post(job: Job, belongsToApplet: boolean = false): void {
    this.ready.push({ job, belongsToApplet });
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

  /** Releases the clock, until the time is up or the stop condition is met. */
  run(forMs: number = Infinity, stopCondition?: StopCondition): void {
    const lastMs = Math.floor(this.clock.now() / 1000) + forMs;
    this.running = { until: lastMs * 1000 + REST_OF_MILLISECOND, stopCondition };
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
    const job = this.running || this.allowance > 0 ? this.takeJob() : undefined;
    if (!job) {
      // Jobs that a pause keeps waiting must not keep inputs waiting too.
      this.allowance = 0;
      return rang || this.inputs.length > 0 ? 0 : this.wait();
    }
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
    if (this.running?.stopCondition?.isDue('busy')) this.hold('idle');
  }

  private takeJob(): Job | undefined {
    const { ready, clockControl } = this;
    if (!clockControl.paused) return ready.shift()?.job;
    const own = ready.findIndex(({ belongsToApplet }) => !belongsToApplet);
    if (own >= 0) return ready.splice(own, 1)[0]?.job;
    return ready.length > 0 && clockControl.admit() ? ready.shift()?.job : undefined;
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
    const { until, stopCondition } = this.running;
    const alarm = this.alarms[0];
    if (this.clockControl.paused) return this.clockControl.seek(alarm?.time) ? 0 : Infinity;
    if (stopCondition?.isDue(alarm || this.openSockets > 0 ? 'quiet' : 'idle')) {
      this.hold('idle');
      return 0;
    }
    if (alarm && alarm.time <= until) return this.clock.advanceTo(alarm.time);
    const waitMs = until === Infinity ? Infinity : this.clock.advanceTo(until - REST_OF_MILLISECOND);
    if (waitMs === 0) this.hold('time');
    return waitMs;
  }

  private hold(reason: StopReason): void {
    const stopCondition = this.running?.stopCondition;
    this.running = null;
    // What fell due at the last moment still runs, and before anyone is told.
    this.allowance = JOBS_PER_INPUT;
    this.input(() => stopCondition?.onStop(reason));
  }
}
