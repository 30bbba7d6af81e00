/** Erases a spare slot, and never the firmware that runs or that a trial would go back to. */
import type { Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { type ErasePlan, type EraseResult, type SlotPlace, slotName } from '../../shared/model/smp.ts';
import type { SlotState, SmpClient } from '../protocols/smp/client.ts';
import { Group, ImageError, isRefusal, Rc } from '../protocols/smp/errors.ts';
import { describeSlots, isOnTrial, runningSlot, spareSlotNumber } from './mcuboot-slots.ts';
import { isInRecovery } from './mcuboot-survey.ts';

const SLOTS_PER_IMAGE = 2;
const UNFINISHED_ADVICE =
  'Its last update is still unfinished: `wasmdock firmware finish` sends it again, and `wasmdock firmware discard` gives it up.';

export interface WantedSlot {
  image?: number | undefined;
  slot?: number | undefined;
}

function stateOf(slots: SlotState[], place: SlotPlace): SlotState | undefined {
  return slots.find(({ image, slot }) => image === place.image && slot === place.slot);
}

function isTrialOf(slots: SlotState[], image: number): boolean {
  const running = runningSlot(slots, image);
  return running !== undefined && isOnTrial(running);
}

/** An unconfirmed image with nothing beside it has nothing to go back to, as under direct execution. */
function isWayBack(slots: SlotState[], place: SlotPlace): boolean {
  return isTrialOf(slots, place.image) && stateOf(slots, place) !== undefined;
}

/** The spare slots that hold an image which is not needed. */
export function erasableSlots(slots: SlotState[]): SlotPlace[] {
  return slots
    .map(({ image, slot }) => ({ image, slot }))
    .filter((place) => place.slot === spareSlotNumber(slots, place.image) && !isWayBack(slots, place));
}

function consequenceOf(device: string, place: SlotPlace, state: SlotState | undefined): string {
  const what = `This erases ${slotName(place)} of ${device}`;
  if (!state) return `${what}, which lists no image, but may hold part of an upload.`;
  if (state.pending) return `${what}, so ${state.version} will not boot at the next reset.`;
  return `${what}, which holds ${state.version}.`;
}

function planFor(device: string, slots: SlotState[], wanted: WantedSlot): ErasePlan {
  const { image = 0 } = wanted;
  const spare = spareSlotNumber(slots, image);
  const place = { image, slot: wanted.slot ?? spare };
  if (place.slot !== spare)
    throw new DockError(
      'bad-usage',
      `${device} runs from ${slotName(place)}, so it is never erased.`,
      'Leave out --slot to erase the spare one.',
    );
  const state = stateOf(slots, place);
  if (isWayBack(slots, place))
    throw new DockError(
      'device-refused',
      `${device} runs an image on trial, and ${slotName(place)} holds ${state?.version}, which it would go back to.`,
      'First keep the trial with `wasmdock firmware confirm`, or end it with `wasmdock firmware reset`.',
    );
  return { device, ...place, version: state?.version ?? null, consequence: consequenceOf(device, place, state) };
}

function mixWarning(slots: SlotState[], plan: ErasePlan): string {
  const others = slots.filter(({ image, pending }) => pending && image !== plan.image).map(({ image }) => image);
  if (others.length === 0) return '';
  return ` Image ${others.join(' and ')} stays pending, and will boot beside the old image ${plan.image}.`;
}

/** Refuses whatever `eraseSlot` would, as far as that can be known. */
export async function planErase(device: string, client: SmpClient, wanted: WantedSlot, wait: Wait): Promise<ErasePlan> {
  if (await isInRecovery(client, wait))
    throw new DockError(
      'unsupported',
      `${device} is in recovery, where no slot can be erased.`,
      'Leave it with `wasmdock firmware reset`, or replace the firmware with `wasmdock firmware update FILE`.',
    );
  const slots = await client.slots(wait);
  const plan = planFor(device, slots, wanted);
  return { ...plan, consequence: plan.consequence + mixWarning(slots, plan) };
}

/** Zephyr says "no free slot" of any slot that is in use, and "cannot open" of one that it lacks. */
function explained(error: unknown, plan: ErasePlan, before: SlotState | undefined): unknown {
  const { device } = plan;
  const isInUse = isRefusal(error, Group.image, ImageError.noFreeSlot) || isRefusal(error, null, Rc.badState);
  if (isInUse && before?.pending)
    return new DockError(
      'device-refused',
      `${device} does not let a pending image be erased: its firmware lacks CONFIG_MCUMGR_GRP_IMG_ALLOW_ERASE_PENDING.`,
      '`wasmdock firmware reset` boots it. If it then runs on trial, a second reset brings the old firmware back.',
      { cause: error },
    );
  if (isInUse)
    return new DockError(
      'device-refused',
      `${device} says that ${slotName(plan)} is in use, as it is when the next reset would boot from it.`,
      '`wasmdock firmware status` shows its slots, and `wasmdock firmware reset` boots what is next.',
      { cause: error },
    );
  const isMissing = [ImageError.flashOpenFailed, ImageError.badSlot].some((rc) => isRefusal(error, Group.image, rc));
  if (isMissing && !before)
    return new DockError(
      'not-found',
      `${device} has no ${slotName(plan)}.`,
      '`wasmdock firmware status` shows its slots.',
      { cause: error },
    );
  return error;
}

export async function eraseSlot(client: SmpClient, plan: ErasePlan, wait: Wait): Promise<EraseResult> {
  const before = stateOf(await client.slots(wait), plan);
  try {
    await client.erase(plan.image * SLOTS_PER_IMAGE + plan.slot, wait);
  } catch (error) {
    throw explained(error, plan, before);
  }
  const slots = await client.slots(wait);
  if (stateOf(slots, plan))
    throw new DockError(
      'bad-reply',
      `${plan.device} agreed to erase ${slotName(plan)}, but still lists an image there.`,
      'Its firmware may ignore which slot is asked for. `wasmdock firmware status` shows what is left.',
    );
  const checked = before ? `It no longer lists ${before.version}.` : 'It lists no image there, as before.';
  return { ...plan, slots: describeSlots(slots), checked };
}

/** For a device whose last update stopped short, and may have been in that slot. */
export function withUnfinishedAdvice(erased: EraseResult): EraseResult {
  return { ...erased, checked: `${erased.checked} ${UNFINISHED_ADVICE}` };
}
