/** Resets a device over SMP, and finds out what came back. */

import { sleep, type Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { ResetPlan, ResetResult } from '../../shared/model/smp.ts';
import { formatDuration } from '../../shared/units.ts';
import type { ResetOptions, SlotState, SmpClient } from '../protocols/smp/client.ts';
import { isRefusal, Rc } from '../protocols/smp/errors.ts';
import { describeSlots, isOnTrial, spareSlot } from './mcuboot-slots.ts';
import { isInRecovery } from './mcuboot-survey.ts';
import { ignoreLinkFailure, waitForReboot } from './reboot.ts';

/** Zephyr goes on answering for CONFIG_MCUMGR_GRP_OS_RESET_MS after it has agreed, which is 250 by default. */
const USUAL_DELAY_MS = 500;
const LONGEST_DELAY_MS = 3000;
/** Swapping two slots takes far longer than any answer does. */
const SWAP_TIMEOUTS = 10;
const BOOT_TIMEOUTS = 2;
const POLL_MS = 100;

export interface SmpTarget {
  name: string;
  /** Opens the link again if a reset has closed it. */
  connect(): Promise<SmpClient>;
  wait: Wait;
}

export interface BootState {
  slots: SlotState[];
  isInRecovery: boolean;
}

/** Firmware without the image group has no slots to list, and is no boot loader. */
export async function readBootState(client: SmpClient, wait: Wait): Promise<BootState> {
  try {
    return { slots: await client.slots(wait), isInRecovery: await isInRecovery(client, wait) };
  } catch (error) {
    if (isRefusal(error, null, Rc.unsupported)) return { slots: [], isInRecovery: false };
    throw error;
  }
}

function consequencesOf({ slots, isInRecovery }: BootState, intoRecovery: boolean): string[] {
  if (isInRecovery) return [];
  const when = intoRecovery ? 'At the next normal boot, at the latest' : 'At this reset';
  return slots.flatMap((state) => {
    const name = state.image > 0 ? `${state.version} of image ${state.image}` : state.version;
    if (state.pending) return [`${name} is pending. ${when}, it takes over.`];
    const old = isOnTrial(state) && spareSlot(slots, state.image);
    if (!old || old.pending) return [];
    return [`${name} is on trial. ${when}, ${old.version} comes back, unless it is confirmed first.`];
  });
}

export async function planReset({ name, connect, wait }: SmpTarget, options: ResetOptions): Promise<ResetPlan> {
  const state = await readBootState(await connect(), wait);
  return { device: name, consequences: consequencesOf(state, options.intoRecovery === true) };
}

function whenAnswering(target: SmpTarget, patienceMs: number, intoRecovery: boolean): Promise<BootState> {
  const { name, connect, wait } = target;
  const hint = intoRecovery
    ? "Recovery answers only on the boot loader's own serial port, which may be another one. Look for it with `wasmdock devices`."
    : 'Its log may show why it does not start. A longer --timeout waits longer.';
  return waitForReboot({
    wait: { ...wait, timeoutMs: patienceMs },
    read: async () => readBootState(await connect(), wait),
    notBack: () =>
      new DockError(
        'no-answer',
        `${name} was asked to reset, and was not back within ${formatDuration(patienceMs)}.`,
        hint,
      ),
  });
}

/** The request is sent once: a second reset would revert what the first put on trial. */
export async function resetDevice(
  target: SmpTarget,
  options: ResetOptions,
  onPlan: (plan: ResetPlan) => void,
): Promise<ResetResult> {
  const { name, connect, wait } = target;
  const intoRecovery = options.intoRecovery === true;
  const client = await connect();
  const before = await readBootState(client, wait);
  const consequences = consequencesOf(before, intoRecovery);
  onPlan({ device: name, consequences });
  const result = (state: BootState, isAcknowledged: boolean): ResetResult => ({
    device: name,
    consequences,
    isAcknowledged,
    isInRecovery: state.isInRecovery,
    slots: describeSlots(state.slots),
  });
  // The boot loader ignores boot modes, so this reset would leave recovery.
  if (intoRecovery && before.isInRecovery) return result(before, false);

  let isAcknowledged = true;
  await client.reset(wait, options).catch((error) => {
    ignoreLinkFailure(error);
    isAcknowledged = false;
  });
  await sleep(USUAL_DELAY_MS, wait.signal);

  const patienceMs = wait.timeoutMs * (consequences.length > 0 ? SWAP_TIMEOUTS : BOOT_TIMEOUTS);
  const shouldChange = intoRecovery || before.isInRecovery || consequences.length > 0;
  const isAsBefore = (state: BootState): boolean => JSON.stringify(state) === JSON.stringify(before);
  const deadline = performance.now() + LONGEST_DELAY_MS;
  let after = await whenAnswering(target, patienceMs, intoRecovery);
  while (shouldChange && isAsBefore(after) && performance.now() < deadline) {
    await sleep(POLL_MS, wait.signal);
    after = await whenAnswering(target, patienceMs, intoRecovery);
  }
  if (intoRecovery && !after.isInRecovery)
    throw new DockError(
      'unsupported',
      `${name} runs its application again, and is not in recovery.`,
      "That takes CONFIG_MCUMGR_GRP_OS_RESET_BOOT_MODE in its firmware, and CONFIG_BOOT_SERIAL_BOOT_MODE in MCUboot. Without them, hold the board's recovery button while it resets.",
    );
  return result(after, isAcknowledged);
}
