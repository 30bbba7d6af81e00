/** The simulated Zephyr device's flash, and images that suit it. Slots are numbered through all images: 2 and 3 are image 1's. */

import type { McubootMode } from '../../shared/model/mcuboot-modes.ts';
import { executesInPlace, type McubootBuild } from '../../shared/model/mcuboot-setup.ts';
import { type BuildOptions, ImageFlag } from './mcuboot.ts';

export const SLOT_BYTES = 1024 * 1024;
const FIRST_SLOT_OFFSET = 0x10000;
const SECTOR_BYTES = 4096;
const RAM_ADDRESS = 0x20000000;

export const NETWORK_CORE_IMAGE = 1;

export function slotOffset(slot: number): number {
  return FIRST_SLOT_OFFSET + slot * SLOT_BYTES;
}

export function imageOf(slot: number): number {
  return slot >> 1;
}

export function primaryOf(image: number): number {
  return image * 2;
}

export function oppositeOf(slot: number): number {
  return slot ^ 1;
}

export function imageNumbers({ images }: McubootBuild): number[] {
  return Array.from({ length: images }, (_, image) => image);
}

export function slotsOf(image: number, mode: McubootMode): number[] {
  const primary = primaryOf(image);
  return mode === 'single-slot' ? [primary] : [primary, oppositeOf(primary)];
}

/** The trailer takes the last sector, and swapping needs one more to move the image into. */
export function maxImageBytes(mode: McubootMode): number {
  return SLOT_BYTES - SECTOR_BYTES * (mode === 'swap' ? 2 : 1);
}

/** What the header of an image that is built for this slot says. */
export function linkedFor(slot: number, mode: McubootMode): BuildOptions {
  if (executesInPlace(mode)) return { flags: ImageFlag.romFixed, loadAddress: slotOffset(slot) };
  if (mode === 'ram-load') return { flags: ImageFlag.ramLoad, loadAddress: RAM_ADDRESS + imageOf(slot) * SLOT_BYTES };
  return {};
}
