/** MCUboot, from a reset to the application or to serial recovery. An image's code is never run. */
import { copiesImages } from '../../../../shared/model/mcuboot-setup.ts';
import type { FaultInjector } from '../../board/fault-injector.ts';
import { bootHighestVersions } from './boot-direct.ts';
import { bootPrimarySlots, type Log } from './boot-swap.ts';
import { footprintOf } from './slot-contents.ts';
import type { Slots } from './slots.ts';

/** `boot-mode` is what a reset over SMP asks for. */
export type RecoveryRequest = 'button' | 'boot-mode' | null;

/** Carries out updates and reverts. Gives the slot of each image, or null if one has nothing to run. */
function chooseImages(slots: Slots, log: Log): number[] | null {
  const { mode } = slots.build;
  const runsPrimary = copiesImages(mode) || mode === 'single-slot';
  const chosen = runsPrimary ? bootPrimarySlots(slots, log) : bootHighestVersions(slots, log);
  slots.active = chosen ?? slots.active;
  slots.inRam = chosen?.map((slot) => footprintOf(slots.at(slot).bytes)) ?? [];
  return chosen;
}

/** Whether the application starts. */
function startApplication(slots: Slots, faults: FaultInjector, log: Log): boolean {
  const chosen = chooseImages(slots, log);
  if (!chosen) {
    log('E: Unable to find bootable image');
    return false;
  }
  const own = chosen.filter((slot) => !slots.isHidden(slot));
  const untried = own.find((slot) => slots.at(slot).history === 'new' || slots.at(slot).trailer === 'trial');
  if (untried !== undefined && faults.strikes('bad-boot')) {
    log('E: The new image did not start, and the watchdog reset the device.');
    if (slots.at(untried).trailer === 'trial') return startApplication(slots, faults, log);
    slots.change(untried, { history: 'crashes' });
  }
  // A board would go on resetting until someone held its recovery button.
  if (own.some((slot) => slots.at(slot).history === 'crashes')) {
    log('E: The image does not start, and there is no way back to the old one.');
    return false;
  }
  for (const slot of own) slots.change(slot, { history: 'started' });
  return true;
}

/**
 * The button is read first, but the boot mode only after the images are chosen. So a reset into recovery reverts a trial.
 * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/zephyr/main.c
 */
export function runBootLoader(slots: Slots, faults: FaultInjector, log: Log, request: RecoveryRequest): void {
  slots.inRam = [];
  if (request === 'boot-mode') chooseImages(slots, log);
  slots.inRecovery = request !== null || !startApplication(slots, faults, log);
  slots.save();
}
