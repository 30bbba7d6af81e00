/** Says what went wrong at a boot, from the slots as they are afterwards. */
import { DockError } from '../../shared/errors.ts';
import { compareReleases } from '../images/mcuboot.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { METHODS, type MethodName } from './mcuboot-method.ts';
import { isOnTrial, lists, runningSlot, spareSlot } from './mcuboot-slots.ts';
import { type ImageTarget, runs } from './mcuboot-targets.ts';

/** Null unless some images are new and others are not. */
function describeMix(targets: ImageTarget[], slots: SlotState[]): string | null {
  const visible = targets.filter(({ isHidden }) => !isHidden);
  const updated = visible.filter((target) => runs(slots, target));
  const hidden = targets.find((target) => target.isHidden && !spareSlot(slots, target.index));
  if (updated.length === 0 && hidden)
    return `Image ${hidden.index} has left its slot, so it may be new while the rest is old.`;
  if (updated.length === 0) return null;
  const versions = visible.map(({ index }) => `image ${index} runs ${runningSlot(slots, index)?.version ?? 'nothing'}`);
  const canGoBack = updated.every(({ index }) => slots.some((slot) => slot.image === index && isOnTrial(slot)));
  const outlook = canGoBack ? ' Nothing is confirmed, so a reset brings all the old firmware back.' : '';
  return `It now has a mix of old and new: ${versions.join(', and ')}.${outlook}`;
}

export function revertedTo(device: string, version: string | undefined): DockError {
  return new DockError(
    'update-reverted',
    `${device} reverted to ${version ?? 'its old firmware'}: it was reset before the new image was confirmed.`,
    'Read the log for a crash at start. `wasmdock firmware finish` tries again.',
  );
}

export function eraseCommand(index: number): string {
  return `wasmdock firmware erase${index > 0 ? ` --image ${index}` : ''}`;
}

function stillPending(device: string, { index, image }: ImageTarget, method: MethodName): DockError {
  const mayBeMislinked = METHODS[method].picksNewest || (method === 'untold' && image.fixedAddress !== null);
  const cause = mayBeMislinked
    ? 'is linked for the other slot'
    : 'is too large to swap, or whose version does not suit another image';
  return new DockError(
    'no-answer',
    `${device} still has ${image.version} pending. Either it did not reset, or its boot loader passed over an image that ${cause}.`,
    `Reset it by hand, then run \`wasmdock firmware finish\`. If it stays pending, run \`${eraseCommand(index)}\`.`,
  );
}

function whyNotRunning(device: string, target: ImageTarget, slots: SlotState[], method: MethodName): DockError {
  const { index, image } = target;
  const old = runningSlot(slots, index)?.version;
  const spare = spareSlot(slots, index);
  if (lists(spare, image) && spare?.pending) return stillPending(device, target, method);
  const isOlder = old !== undefined && compareReleases(image.version, old) < 0;
  if (lists(spare, image) && isOlder && method === 'untold')
    return new DockError(
      'update-reverted',
      `${device} still runs ${old}. Either it reverted, or its boot loader starts the slot with the higher version.`,
      'Read the log for a crash at start. If there is none, sign the same firmware with a higher version.',
    );
  if (lists(spare, image) && METHODS[method].hasTrial !== false) return revertedTo(device, old);
  const causes = [
    'Check that it is signed with the key that the boot loader has.',
    ...(isOlder ? ['The boot loader may also refuse downgrades.'] : []),
    ...(image.isCompressed ? ['It may also have been built without decompression.'] : []),
    // There, the boot loader erases an image that was on trial and was not confirmed.
    ...(method === 'direct-xip-revert' ? ['Or the image started and crashed: read the log.'] : []),
  ];
  const which = index > 0 ? `image ${index}` : 'image';
  return new DockError(
    'update-reverted',
    `The boot loader of ${device} rejected the new ${which}, and kept ${old ?? 'its old firmware'}.`,
    causes.join(' '),
  );
}

/** Of a core that is never listed, all that shows is that its image no longer waits. */
export function hasTakenEffect(target: ImageTarget, slots: SlotState[]): boolean {
  return target.isHidden ? !spareSlot(slots, target.index)?.pending : runs(slots, target);
}

/** Null if every image has taken effect. */
export function failureAfterBoot(
  device: string,
  targets: ImageTarget[],
  slots: SlotState[],
  method: MethodName,
): DockError | null {
  const missing = targets.find((target) => !hasTakenEffect(target, slots));
  if (!missing) return null;
  const failure = whyNotRunning(device, missing, slots, method);
  const mix = describeMix(targets, slots);
  return mix ? new DockError(failure.code, `${failure.message} ${mix}`, failure.hint) : failure;
}
