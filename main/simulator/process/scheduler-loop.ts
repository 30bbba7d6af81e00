import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { MAX_TIMER_MS } from '../../../shared/limits.ts';
import type { Blocking } from '../board/board.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';
import type { Supervisor } from '../scheduler/supervisor.ts';
import type { ToWorker } from './messages.ts';

/** How long the scheduler runs before the thread looks for messages, and hands over what it has gathered. */
const SLICE_MS = 10;

interface LoopParts {
  scheduler: Scheduler;
  supervisor: Supervisor;
  port: MessagePort;
  doorbell: Int32Array;
  onMessage(message: ToWorker): void;
  flush(): void;
}

/**
 * Drives the scheduler: from the event loop between applet calls, and synchronously while an applet blocks.
 *
 * Applets are only ever entered from a message port's listener. The watchdog discards the thread's stack; under a
 * timer or an immediate, that leaves Node's own book-keeping unbalanced, and Node aborts.
 */
export class SchedulerLoop implements Blocking {
  private readonly channel = new MessageChannel();
  private timer: NodeJS.Timeout | undefined;
  private awake = false;
  private rings = 0;
  private flushedAt = 0;

  constructor(private readonly parts: LoopParts) {}

  start(): void {
    this.channel.port1.on('message', () => this.runSlice());
    this.parts.port.on('message', (message) => {
      this.parts.onMessage(message);
      this.wake();
    });
    this.wake();
  }

  yield(hasEnded: () => boolean): void {
    const { scheduler } = this.parts;
    this.takeMessages();
    scheduler.poll();
    this.flushIfDue();
    // An applet that is busy would otherwise run on for as long as the clock happens to be held.
    if (scheduler.held) this.waitUntil(() => !scheduler.held || hasEnded());
  }

  waitUntil(done: () => boolean): void {
    const { scheduler, supervisor, doorbell } = this.parts;
    supervisor.whileWaiting(() => {
      while (!done()) {
        this.takeMessages();
        const waitMs = scheduler.step();
        if (waitMs === 0) {
          this.flushIfDue();
        } else {
          this.flush();
          Atomics.wait(doorbell, 0, this.rings, waitMs);
        }
      }
    });
  }

  private takeMessages(): void {
    const { port, doorbell, onMessage } = this.parts;
    const rings = Atomics.load(doorbell, 0);
    if (rings === this.rings) return;
    this.rings = rings;
    for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) onMessage(next.message);
  }

  private flush(): void {
    this.parts.flush();
    this.flushedAt = performance.now();
  }

  private flushIfDue(): void {
    if (performance.now() - this.flushedAt > SLICE_MS) this.flush();
  }

  private wake(): void {
    if (this.awake) return;
    this.awake = true;
    clearTimeout(this.timer);
    // A port that posts to itself would keep the thread from its other ports.
    setImmediate(() => this.channel.port2.postMessage(null));
  }

  private runSlice(): void {
    this.awake = false;
    if (this.parts.supervisor.inApplet) return;
    const sliceEnd = performance.now() + SLICE_MS;
    let waitMs = 0;
    while (waitMs === 0 && performance.now() < sliceEnd) waitMs = this.parts.scheduler.step();
    this.flush();
    if (waitMs === 0) this.wake();
    else if (waitMs < Infinity) this.timer = setTimeout(() => this.wake(), Math.min(Math.ceil(waitMs), MAX_TIMER_MS));
  }
}
