import { MessageChannel } from 'node:worker_threads';
import { MAX_TIMER_MS } from '../../../shared/limits.ts';
import type { Board } from '../board/board.ts';

/** How long the scheduler runs before the thread looks for messages. */
const SLICE_MS = 10;

/**
 * Drives the scheduler, and returns the function that wakes it.
 *
 * Applets are only ever entered from a message port's listener. The watchdog discards the thread's stack; under a
 * timer or an immediate, that leaves Node's own book-keeping unbalanced, and Node aborts.
 */
export function createPump({ scheduler, supervisor, console }: Board): () => void {
  const { port1, port2 } = new MessageChannel();
  let timer: NodeJS.Timeout | undefined;
  let awake = false;

  const wake = (): void => {
    if (awake) return;
    awake = true;
    clearTimeout(timer);
    // A port that posts to itself would keep the thread from its other ports.
    setImmediate(() => port2.postMessage(null));
  };

  port1.on('message', () => {
    awake = false;
    if (supervisor.inApplet) return;
    const sliceEnd = performance.now() + SLICE_MS;
    let waitMs = 0;
    while (waitMs === 0 && performance.now() < sliceEnd) waitMs = scheduler.step();
    console.flush();
    if (waitMs === 0) wake();
    else if (waitMs < Infinity) timer = setTimeout(wake, Math.min(Math.ceil(waitMs), MAX_TIMER_MS));
  });
  return wake;
}
