/** An update in the boot loader's serial recovery, which writes straight over the firmware. */

import { DockError } from '../../shared/errors.ts';
import type { UpdateResult } from '../../shared/model/firmware.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { SmpRefusal } from '../protocols/smp/errors.ts';
import { bytesOf, type McubootDevice, type SlotReading } from './mcuboot-device.ts';
import { describeSlots, lists, primarySlot, recoveryValidates } from './mcuboot-slots.ts';
import { type ImageTarget, runs } from './mcuboot-targets.ts';
import type { ProgressMeter } from './progress.ts';
import { isLinkFailure } from './reboot.ts';
import type { UpdateRules } from './updater.ts';

type Outcome = Omit<UpdateResult, 'plan'>;

export class RecoveryUpdate {
  private readonly sent = new Set<ImageTarget>();

  constructor(
    private readonly device: McubootDevice,
    private readonly targets: ImageTarget[],
    private readonly rules: UpdateRules,
  ) {}

  /** Starts by reading the device and does only what is left, so it can be called again after a failure. */
  async advance(meter: ProgressMeter): Promise<Outcome> {
    const { device, targets } = this;
    const before = await device.readWhenBack();
    if (!before.isInRecovery) return this.judgeApplication(before.slots);
    for (const target of targets.filter((each) => !this.isInPlace(each, before.slots))) await this.write(target, meter);
    const { slots } = await device.read();
    this.requireInPlace(slots);
    meter.begin('rebooting');
    await device.reset();
    return this.judgeBoot(slots);
  }

  /** Some builds list no hash, and none lists a hidden core. */
  private isInPlace(target: ImageTarget, slots: SlotState[]): boolean {
    const slot = primarySlot(slots, target.index);
    if (target.isHidden || !recoveryValidates(target.image)) return this.sent.has(target);
    if (slot?.hash === '') return this.sent.has(target) && slot.version === target.image.version;
    return lists(slot, target.image);
  }

  private requireInPlace(slots: SlotState[]): void {
    const refused = this.targets.find((target) => !this.isInPlace(target, slots));
    if (!refused) return;
    throw new DockError(
      'start-failed',
      `The boot loader of ${this.device.name} does not accept what was written to image ${refused.index}, so the device has no firmware, and stays in recovery.`,
      'Check that it is signed with the boot loader’s key, and built for its mode, such as RAM loading. For direct execution with revert, sign it with `--pad --confirm`.',
    );
  }

  private get isValidated(): boolean {
    return this.targets.every(({ image, isHidden }) => recoveryValidates(image) && !isHidden);
  }

  private async write(target: ImageTarget, meter: ProgressMeter): Promise<void> {
    const { device, targets, rules } = this;
    const hasArrived = async (): Promise<boolean> =>
      recoveryValidates(target.image) && lists(primarySlot((await device.read()).slots, target.index), target.image);
    const sentBefore = bytesOf(targets.slice(0, targets.indexOf(target)));
    await device.send(target, { meter, sentBefore, packetBytes: rules.packetBytes, hasArrived });
    this.sent.add(target);
  }

  /** An application need not have an SMP server at all, so it is asked only once for each wait. */
  private async judgeBoot(accepted: SlotState[]): Promise<Outcome> {
    const { device } = this;
    const ask = (): Promise<SlotReading> =>
      device.read().catch((error) => (isLinkFailure(error) ? device.read() : Promise.reject(error)));
    const after = await device
      .readAfterReset(({ isInRecovery }) => !isInRecovery, ask)
      .catch((error) => (isLinkFailure(error) || error instanceof SmpRefusal ? null : Promise.reject(error)));
    if (after && !after.isInRecovery) return this.judgeApplication(after.slots);
    const written = this.isValidated ? 'The boot loader has validated it.' : 'It is written, but not validated.';
    const unseen = 'Whether it runs was not checked, since the firmware does not list its images on this link.';
    if (!after) return { slots: describeSlots(accepted), checked: [written, unseen] };
    // The boot loader erases some images only when it comes to boot them.
    this.requireInPlace(after.slots);
    throw new DockError(
      'start-failed',
      `${device.name} is in recovery again. Either its button is still held, or the image did not start.`,
      'Release the button, and run `wasmdock firmware reset`. If it stays, check the image’s key, slot and MCUboot mode.',
    );
  }

  private judgeApplication(slots: SlotState[]): Outcome {
    const missing = this.targets.find((target) => !target.isHidden && !runs(slots, target));
    if (!missing) return { slots: describeSlots(slots), checked: ['What runs has the hash of the file.'] };
    const version = slots.find(({ active }) => active)?.version ?? 'other firmware';
    throw new DockError(
      'update-reverted',
      `${this.device.name} has left recovery, and runs ${version} and not the new image. Its other slot may have been pending, or newer.`,
      'Run the update again, now through the application.',
    );
  }
}
