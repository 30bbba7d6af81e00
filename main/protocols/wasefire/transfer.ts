/** How bytes get into a Wasefire device's flash, for an applet and for firmware alike. */
import { throwIfCancelled, type Wait } from '../../../shared/async.ts';
import type { ServiceCaller } from './caller.ts';
import { notWasefire } from './connection.ts';

export type TransferService = `appletInstall${0 | 1 | 2}` | 'platformUpdate' | 'platformUpdate0';

export interface TransferOptions extends Wait {
  /** Takes every step, and changes nothing. */
  dryRun?: boolean | undefined;
  onProgress?: ((sent: number, total: number) => void) | undefined;
}

export interface TransferPlan {
  chunkSize: number;
  /** 0 if there is no flash to erase, or the device erases by itself. */
  pages: number;
}

/**
 * Before API version 7 the host chooses, and this is upstream's choice.
 * https://github.com/google/wasefire/blob/7566783e/crates/cli-tools/src/action.rs
 */
const OLD_CHUNK_BYTES = 1024;
/** Far more than any microcontroller has, so that a wrong number cannot keep us erasing for ever. */
const MAX_PAGES = 65536;

export async function startTransfer(
  caller: ServiceCaller,
  service: TransferService,
  options: TransferOptions,
): Promise<TransferPlan> {
  throwIfCancelled(options.signal);
  const started = await caller.call(service, { kind: 'start', value: options.dryRun ?? false }, options);
  if (started === null) return { chunkSize: OLD_CHUNK_BYTES, pages: 0 };
  const plan = started.kind === 'start' ? started.value : null;
  if (!plan || plan.chunkSize === 0 || plan.pages > MAX_PAGES)
    throw notWasefire(caller.link, 'it planned an impossible transfer');
  return plan;
}

/** Every step but the last, which firmware and applets take differently. */
export async function sendPayload(
  caller: ServiceCaller,
  service: TransferService,
  payload: Uint8Array,
  options: TransferOptions,
): Promise<TransferPlan> {
  const plan = await startTransfer(caller, service, options);
  for (let page = 0; page < plan.pages; page++) await caller.call(service, { kind: 'erase', value: null }, options);
  // Flash advances a whole page for each chunk, so only the last may be short.
  for (let sent = 0; sent < payload.length; sent += plan.chunkSize) {
    await caller.call(service, { kind: 'write', value: payload.subarray(sent, sent + plan.chunkSize) }, options);
    options.onProgress?.(Math.min(sent + plan.chunkSize, payload.length), payload.length);
  }
  return plan;
}
