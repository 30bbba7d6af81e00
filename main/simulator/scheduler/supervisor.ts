import { formatDuration } from '../../../shared/units.ts';
import type { Clock } from './clock.ts';
import { type Fault, Overdue, toFault } from './faults.ts';
import { BUSY_FACTOR, type Heartbeat } from './heartbeat.ts';

type Continuation = (fault: Fault | null) => void;

/** Makes calls into applets, under the watchdog. */
export class Supervisor {
  private next: Continuation | null = null;
  private limitMs = 0;
  private deadline = 0;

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
    this.deadline = this.clock.now() + limitMs * BUSY_FACTOR * 1000;
    this.heartbeat.enter(limitMs);
    let fault: Fault | null = null;
    try {
      enter();
    } catch (error) {
      fault = toFault(error);
    }
    this.finish(fault);
  }

  /** Every host function starts with this. */
  hostCall(): void {
    this.clock.tick();
    this.heartbeat.pulse();
    if (this.heartbeat.overdue || this.clock.now() > this.deadline) {
      throw new Overdue(`did not return in ${formatDuration(this.limitMs * BUSY_FACTOR)}`);
    }
  }

  /** Carries on after the watchdog has stopped a spinning applet. */
  recover(stack: number[]): void {
    this.finish({ kind: 'hang', message: `did not return or call the host in ${formatDuration(this.limitMs)}`, stack });
  }

  private finish(fault: Fault | null): void {
    const { next } = this;
    this.next = null;
    this.heartbeat.leave();
    next?.(fault);
  }
}
