import { sleep } from '../../shared/async.ts';
import type { ManagedDevice } from './managed-device.ts';

const POLL_INTERVAL_MS = 1000;

/** A Wasefire device never speaks first, so the end of its applet is learnt only by asking. */
export async function pollStatus(
  device: ManagedDevice,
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
