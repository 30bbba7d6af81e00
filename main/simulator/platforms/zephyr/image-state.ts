/**
 * What Zephyr expects of the next boot, and the rules by which a host may change that.
 * https://github.com/zephyrproject-rtos/zephyr/blob/9bffc7c0b874/subsys/mgmt/mcumgr/grp/img_mgmt/src/img_mgmt_state.c
 */
import { executesInPlace } from '../../../../shared/model/mcuboot-setup.ts';
import { imageOf, oppositeOf } from '../../../images/simulated-slots.ts';
import { ImageError } from '../../../protocols/smp/errors.ts';
import type { Body } from '../../../protocols/smp/packet.ts';
import { type SwapType, swapTypeOf } from './boot-swap.ts';
import { compareReleases, statedIn } from './slot-contents.ts';
import type { Slots } from './slots.ts';

/** It goes by versions and trailers, and so expects an image that the boot loader will pass over. */
function nextDirectBoot(slots: Slots, image: number): SwapType {
  const active = slots.at(slots.activeOf(image));
  const other = slots.at(oppositeOf(slots.activeOf(image)));
  const running = statedIn(active);
  const waiting = statedIn(other);
  if (!running || !waiting) return 'none';
  const isNewer = compareReleases(waiting.version, running.version) > 0;
  if (slots.build.mode === 'direct-xip') return isNewer ? 'permanent' : 'none';
  if (active.trailer === 'trial') return 'revert';
  if (isNewer && other.trailer === 'marked') return 'test';
  return isNewer && other.trailer === 'confirmed' ? 'permanent' : 'none';
}

/** A RAM-load build never says that an image is pending, though the next reset boots it. */
function nextBoot(slots: Slots, image: number): SwapType {
  return executesInPlace(slots.build.mode) ? nextDirectBoot(slots, image) : swapTypeOf(slots, image);
}

export function isActive(slots: Slots, slot: number): boolean {
  return slots.activeOf(imageOf(slot)) === slot;
}

/** It runs, or is the way back. A pending slot may be erased, which is Zephyr's default. */
export function isInUse(slots: Slots, slot: number): boolean {
  return isActive(slots, slot) || nextBoot(slots, imageOf(slot)) === 'revert';
}

export function listImages(slots: Slots): Body[] {
  return slots.numbers.flatMap((slot) => {
    const stated = slots.isHidden(slot) ? null : statedIn(slots.at(slot));
    if (!stated) return [];
    const active = isActive(slots, slot);
    const next = nextBoot(slots, imageOf(slot));
    return {
      ...(slots.build.images > 1 && { image: imageOf(slot) }),
      slot: slot % 2,
      version: stated.version,
      hash: Buffer.from(stated.hash, 'hex'),
      bootable: stated.isBootable,
      pending: !active && (next === 'test' || next === 'permanent'),
      confirmed: next === 'revert' ? !active : active,
      active,
      permanent: !active && next === 'permanent',
    };
  });
}

function markDirect(slots: Slots, slot: number, confirm: boolean): number | null {
  if (!confirm && slot === slots.activeOf(0)) return ImageError.slotIsActive;
  if (confirm) slots.change(slot, { trailer: 'confirmed' });
  else if (slots.at(slot).trailer === 'unset') slots.change(slot, { trailer: 'marked' });
  return null;
}

function markForSwap(slots: Slots, slot: number, confirm: boolean): number | null {
  const next = nextBoot(slots, imageOf(slot));
  if (isActive(slots, slot)) {
    if (!confirm) return ImageError.slotIsActive;
    // The application is image 0, and by default may not vouch for another image that runs.
    if (imageOf(slot) !== 0) return ImageError.confirmDenied;
    if (next === 'revert') slots.change(slot, { trailer: 'confirmed' });
    return next === 'revert' || next === 'none' ? null : ImageError.alreadyPending;
  }
  if (next === 'none') {
    slots.change(slot, { trailer: confirm ? 'confirmed' : 'marked' });
    return null;
  }
  const isSoAlready = confirm ? next !== 'test' : next === 'test';
  return isSoAlready ? null : ImageError.alreadyPending;
}

/** Null for success, or else the image group's error code. */
export function markSlot(slots: Slots, slot: number, confirm: boolean): number | null {
  const mark = executesInPlace(slots.build.mode) ? markDirect : markForSwap;
  const refusal = mark(slots, slot, confirm);
  if (refusal === null) slots.save();
  return refusal;
}
