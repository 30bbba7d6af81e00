import type { Worker } from 'node:worker_threads';
import { sleep } from '../../../shared/async.ts';
import { BUSY_FACTOR, type Heartbeat } from '../scheduler/heartbeat.ts';
import { interruptWorker } from './interrupt.ts';
import type { ToWorker } from './messages.ts';

const POLL_MS = 100;

/**
 * Watches the applets' thread for as long as the process lives. It counts its own polls and not the wall clock, so a
 * computer that slept does not wake up to find its applets condemned.
 */
export async function runWatchdog(worker: Worker, heartbeat: Heartbeat): Promise<never> {
  let silentMs = 0;
  let busyMs = 0;
  for (;;) {
    const { call, beat } = heartbeat;
    await sleep(POLL_MS);
    const { limitMs } = heartbeat;
    const stillSilent = (): boolean => heartbeat.limitMs > 0 && heartbeat.beat === beat;
    silentMs = stillSilent() ? silentMs + POLL_MS : 0;
    busyMs = limitMs > 0 && heartbeat.call === call ? busyMs + POLL_MS : 0;
    if (busyMs > limitMs * BUSY_FACTOR) heartbeat.markOverdue(call);
    if (silentMs === 0 || silentMs < limitMs) continue;
    await interruptWorker((stack) => {
      // It may have moved on just before the pause.
      if (!stillSilent()) return false;
      heartbeat.leave();
      worker.postMessage({ type: 'interrupted', stack } satisfies ToWorker);
      return true;
    });
  }
}
