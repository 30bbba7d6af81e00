import { check } from '../../../protocols/wasefire/errors.ts';
import { Trap } from '../../scheduler/faults.ts';
import type { Alarm, Scheduler } from '../../scheduler/scheduler.ts';
import type { Events } from './events.ts';
import type { WasefireHardware } from './hardware.ts';

/** A period of 0 would ring for ever at one instant. */
const SHORTEST_PERIOD_MICROSECONDS = 100;

/** The board's timers, as one applet has allocated them. An allocated timer is a handler even while it is stopped. */
export class WasefireTimers {
  /** A one-shot stays here after it has rung, until it is stopped. */
  private readonly armed = new Map<number, Alarm>();
  /**
   * The host runner refuses to start a started timer, or stop a stopped one. Hardware does not mind.
   * https://github.com/google/wasefire/blob/9baa260c/crates/runner-host/src/board/timer.rs
   */
  private readonly strict: boolean;
  private readonly count: number;
  private readonly takenByUart: number;

  constructor(
    private readonly scheduler: Scheduler,
    { name, profile, denied }: WasefireHardware,
    private readonly events: Events,
  ) {
    this.strict = name === 'host';
    // Denying the UART stands for a firmware that was built without it.
    this.takenByUart = denied.includes('uart') ? 0 : profile.uartTimers;
    this.count = profile.timers - this.takenByUart;
  }

  allocate(func: number, data: number): number {
    for (let id = 0; id < this.count; id++) {
      if (this.events.has(`timer ${id}`)) continue;
      this.events.register(`timer ${id}`, func, data);
      return id;
    }
    const uart = this.takenByUart > 0 ? `, and the UART takes ${this.takenByUart} more unless it is denied` : '';
    throw new Trap(`all ${this.count} timers are in use${uart}`);
  }

  start(id: number, periodic: boolean, ms: number): void {
    this.checkAllocated(id);
    check(!this.strict || !this.armed.has(id), 'User:Generic');
    this.scheduler.cancelAlarm(this.armed.get(id) ?? null);
    const period = Math.max(ms * 1000, SHORTEST_PERIOD_MICROSECONDS);
    const arm = (time: number): void => {
      const ring = (): void => {
        this.events.post({ source: `timer ${id}`, values: [] });
        // Ticks that were missed would have merged into this one.
        if (periodic) arm(time + period * (1 + Math.floor((this.scheduler.clock.now() - time) / period)));
      };
      this.armed.set(id, this.scheduler.setAlarm(time, ring));
    };
    arm(this.scheduler.clock.now() + ms * 1000);
  }

  /** A tick that is already queued stays. */
  stop(id: number): void {
    this.checkAllocated(id);
    check(!this.strict || this.armed.has(id), 'User:Generic');
    this.scheduler.cancelAlarm(this.armed.get(id) ?? null);
    this.armed.delete(id);
  }

  /** It does not stop the board's timer. */
  free(id: number): void {
    this.events.unregister(`timer ${id}`);
  }

  close(): void {
    for (const alarm of this.armed.values()) this.scheduler.cancelAlarm(alarm);
  }

  private checkAllocated(id: number): void {
    if (!this.events.has(`timer ${id}`)) throw new Trap(`timer ${id} is not allocated`);
  }
}
