import { sleep } from '../../shared/async.ts';
import type { DrivenDevice } from './driver.ts';

const POLL_INTERVAL_MS = 1000;

/** For a device that tells whether its applet runs only when it is asked. */
export async function pollStatus(
  device: DrivenDevice,
  ask: () => Promise<unknown>,
  signal: AbortSignal,
): Promise<void> {
  let last: string | undefined;
  for (; !signal.aborted; await sleep(POLL_INTERVAL_MS, signal)) {
    if (device.describe().status !== 'online') continue;
    const now = await ask().then(JSON.stringify, String);
    if (last !== undefined && now !== last) device.appletsChanged.emit();
    last = now;
  }
}
