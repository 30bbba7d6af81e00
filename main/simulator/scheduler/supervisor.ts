import { formatDuration } from '../../../shared/units.ts';
import type { Clock } from './clock.ts';
import { type GuestFault, toFault, WatchdogTimeout } from './faults.ts';
import { BUSY_FACTOR, type Heartbeat } from './heartbeat.ts';

type Continuation = (fault: GuestFault | null) => void;

/** Makes calls into applets, under the watchdog. */
export class Supervisor {
  private next: Continuation | null = null;
  private limitMs = 0;
  /** How long the call may go on waiting for the clock, in device time. */
  private delayBudget = 0;

  constructor(
    private readonly clock: Clock,
    private readonly heartbeat: Heartbeat,
  ) {}

  /** True from entering an applet until it returns, or, if it was stopped by force, until `recover`. */
  get inApplet(): boolean {
    return this.next !== null;
  }

  /**
   * Stopping a spinning applet discards this thread's whole stack, `finally` blocks included. So `call` may never
   * return, and whatever must follow the call belongs in `next`, which always runs.
   */
  call(limitMs: number, enter: () => void, next: Continuation): void {
    this.next = next;
    this.limitMs = limitMs;
    this.delayBudget = limitMs * BUSY_FACTOR * 1000;
    this.heartbeat.enter(limitMs);
    let fault: GuestFault | null = null;
    try {
      enter();
    } catch (error) {
      fault = toFault(error);
    }
    this.finish(fault);
  }

  /** Lifts the limit on a call that keeps calling the host, for a platform whose applets are not meant to return. */
  letRunForEver(): void {
    this.delayBudget = Infinity;
  }

  /** Keeps the watchdog off while the applet waits for an event. */
  whileWaiting<T>(wait: () => T): T {
    this.heartbeat.leave();
    const result = wait();
    if (this.inApplet) this.heartbeat.enter(this.limitMs);
    return result;
  }

  /**
   * Every host function starts with this. On the virtual clock a delay loop takes almost no real time, so the device
   * time spent reading the clock counts against the limit too. Other calls do not: much work is not a hang.
   */
  hostCall(readsClock: boolean = false): void {
    const cost = this.clock.tick();
    if (readsClock) this.delayBudget -= cost;
    this.heartbeat.pulse();
    if (this.delayBudget < 0 || (this.heartbeat.overdue && this.delayBudget < Infinity)) {
      throw new WatchdogTimeout(`did not return in ${formatDuration(this.limitMs * BUSY_FACTOR)}`);
    }
  }

  /** Carries on after the watchdog has stopped a spinning applet. */
  recover(stack: number[]): void {
    this.finish({ kind: 'hang', message: `did not return or call the host in ${formatDuration(this.limitMs)}`, stack });
  }

  private finish(fault: GuestFault | null): void {
    const { next } = this;
    this.next = null;
    this.heartbeat.leave();
    next?.(fault);
  }
}
