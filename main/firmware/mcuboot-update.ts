/** An update through a running application: upload to the spare slots, mark, boot, check, confirm. */
import { DockError } from '../../shared/errors.ts';
import type { UpdateResult } from '../../shared/model/firmware.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { SmpRefusal } from '../protocols/smp/errors.ts';
import { ConfirmationDenied, confirmRunning } from './mcuboot-confirm.ts';
import { bytesOf, type McubootDevice, type SlotReading } from './mcuboot-device.ts';
import type { MethodName } from './mcuboot-method.ts';
import { failureAfterBoot, hasTakenEffect } from './mcuboot-outcome.ts';
import type { McubootPlan } from './mcuboot-plan.ts';
import { describeSlots, isOnTrial, lists, spareSlot } from './mcuboot-slots.ts';
import { type ImageTarget, runs } from './mcuboot-targets.ts';
import type { ProgressMeter } from './progress.ts';
import type { UpdateRules } from './updater.ts';

const MAX_REVERTS = 3;

export interface ApplicationUpdateOptions extends Omit<McubootPlan, 'plan'> {
  targets: ImageTarget[];
  method: MethodName;
  /** False where the boot loader goes by versions alone. */
  canMark: boolean;
  rules: UpdateRules;
}

export class ApplicationUpdate {
  /** The images whose upload is known to have ended. */
  private readonly sent: Set<ImageTarget>;
  /** Those among them whose last reply was lost, so that a restart may have cut them short. */
  private readonly unacknowledged = new Set<ImageTarget>();
  private readonly marked = new Set<ImageTarget>();
  private isPermanent: boolean;

  constructor(
    private readonly device: McubootDevice,
    private readonly options: ApplicationUpdateOptions,
  ) {
    this.sent = new Set(options.alreadySent);
    this.isPermanent = options.isPermanent;
  }

  /** Starts by reading the device and does only what is left, so it can be called again after a failure. */
  async advance(meter: ProgressMeter): Promise<Omit<UpdateResult, 'plan'>> {
    let slots = await this.install(meter);
    if (this.options.rules.confirm && slots.some(isOnTrial)) {
      meter.begin('confirming');
      slots = await confirmRunning(this.device, slots).catch((error) =>
        error instanceof ConfirmationDenied ? this.installForGood(meter) : Promise.reject(error),
      );
    }
    return { slots: describeSlots(slots), checked: this.describeChecks(slots) };
  }

  private async install(meter: ProgressMeter): Promise<SlotState[]> {
    const { targets } = this.options;
    const found = this.slotsOf(await this.device.readWhenBack());
    if (targets.every((target) => this.isInstalled(target, found))) return found;
    // A restart has put some of the images on trial, and the reset that boots the rest would revert those.
    const before = await this.revertTrials(found, meter);
    const needed = targets.filter((target) => !this.isInstalled(target, before));
    // All are uploaded before any is marked, so that none boots without the others.
    for (const target of needed) {
      const isThere = this.sent.has(target) && lists(spareSlot(before, target.index), target.image);
      if (!isThere) await this.upload(target, meter);
    }
    await this.markAll(needed);
    return this.boot(needed, meter);
  }

  private isInstalled(target: ImageTarget, slots: SlotState[]): boolean {
    return target.isHidden ? this.marked.has(target) && hasTakenEffect(target, slots) : runs(slots, target);
  }

  private async upload(target: ImageTarget, meter: ProgressMeter): Promise<void> {
    const { targets, rules } = this.options;
    const isListed = async (): Promise<boolean> =>
      lists(spareSlot(this.slotsOf(await this.device.readWhenBack()), target.index), target.image);
    const hasArrived = async (): Promise<boolean> => {
      if (!(await isListed())) return false;
      this.unacknowledged.add(target);
      return true;
    };
    this.sent.delete(target);
    this.unacknowledged.delete(target);
    const sentBefore = bytesOf(targets.slice(0, targets.indexOf(target)));
    await this.device.send(target, { meter, sentBefore, packetBytes: rules.packetBytes, hasArrived });
    this.sent.add(target);
  }

  /** The highest image first: only it can be denied, and Nordic's guides confirm the network core before the rest. */
  private async markAll(needed: ImageTarget[]): Promise<void> {
    const done: ImageTarget[] = [];
    for (const target of this.options.canMark ? needed.toReversed() : []) {
      await this.mark(target).catch((error) => Promise.reject(withHalfMarkedNote(error, done)));
      this.marked.add(target);
      done.push(target);
    }
  }

  private async mark(target: ImageTarget): Promise<void> {
    const { device } = this;
    const client = await device.connect();
    const { hash } = target.image;
    try {
      await (this.isPermanent ? client.confirm(hash, device.wait) : client.markForTest(hash, device.wait));
    } catch (error) {
      // A boot loader that overwrites makes no difference between the two marks.
      if (error instanceof SmpRefusal && this.isPermanent && this.options.method === 'overwrite' && target.index > 0)
        return client.markForTest(hash, device.wait);
      const { slots } = await device.readWhenBack();
      const spare = spareSlot(slots, target.index);
      // It refuses a second mark, and one for an image that it has booted since taking the first.
      if (!runs(slots, target) && !(spare?.pending && lists(spare, target.image))) throw error;
    }
  }

  private async boot(needed: ImageTarget[], meter: ProgressMeter): Promise<SlotState[]> {
    const { device } = this;
    const { targets, method, canMark } = this.options;
    const isWaiting = (slots: SlotState[]): boolean =>
      needed.some((target) =>
        canMark ? spareSlot(slots, target.index)?.pending : lists(spareSlot(slots, target.index), target.image),
      );
    let slots = this.slotsOf(await device.read());
    // A second reset would revert what a power cut has already put on trial.
    if (isWaiting(slots)) {
      if (slots.some(isOnTrial))
        throw new DockError('link-lost', `${device.name} restarted before all its images were marked.`, 'Try again.');
      meter.begin('rebooting');
      await device.reset();
      slots = this.slotsOf(await device.readAfterReset((now) => now.isInRecovery || !isWaiting(now.slots)));
    }
    const failure = failureAfterBoot(device.name, targets, slots, method);
    if (!failure) return slots;
    const isErased = (target: ImageTarget): boolean =>
      !hasTakenEffect(target, slots) && !spareSlot(slots, target.index);
    if (needed.some((target) => this.unacknowledged.has(target) && isErased(target)))
      throw new DockError('link-lost', `The end of the upload to ${device.name} was lost.`, 'Try again.');
    throw failure;
  }

  /** The images have just been seen to boot together, so they are taken back and installed with no trial. */
  private async installForGood(meter: ProgressMeter): Promise<SlotState[]> {
    await this.revertTrials(this.slotsOf(await this.device.read()), meter);
    for (const target of this.options.targets) this.sent.add(target);
    this.isPermanent = true;
    return this.install(meter);
  }

  /** A reset that reverts one image may boot another on trial, which then takes one more. */
  private async revertTrials(found: SlotState[], meter: ProgressMeter): Promise<SlotState[]> {
    const { device } = this;
    let slots = found;
    for (let resets = 0; slots.some(isOnTrial); resets++) {
      if (resets === MAX_REVERTS)
        throw new DockError(
          'no-answer',
          `${device.name} did not reset.`,
          'Reset it by hand, then run `wasmdock firmware finish`.',
        );
      const before = JSON.stringify(slots);
      meter.begin('rebooting');
      await device.reset();
      slots = this.slotsOf(await device.readAfterReset((now) => JSON.stringify(now.slots) !== before));
    }
    return slots;
  }

  private slotsOf({ slots, isInRecovery }: SlotReading): SlotState[] {
    if (!isInRecovery) return slots;
    throw new DockError(
      'start-failed',
      `${this.device.name} has gone into serial recovery, and runs no firmware.`,
      'Leave recovery with `wasmdock firmware reset`, then run `wasmdock firmware finish`.',
    );
  }

  private describeChecks(slots: SlotState[]): string[] {
    const { targets } = this.options;
    const hidden = targets.filter(({ isHidden }) => isHidden);
    return [
      ...(hidden.length < targets.length ? ['What runs has the hash of the file.'] : []),
      ...hidden.map(
        ({ index }) => `Image ${index} has left its slot, but the device does not show whether that core runs it.`,
      ),
      this.describeTrial(slots),
    ];
  }

  private describeTrial(slots: SlotState[]): string {
    const onTrial = slots.filter(isOnTrial);
    if (onTrial.some(({ image }) => image > 0))
      return 'It is on trial. To keep it, run the update again without `--no-confirm`.';
    if (onTrial.length > 0) return 'It is on trial. Keep it with `wasmdock firmware confirm`.';
    if (this.options.rules.confirm) return 'It is confirmed.';
    return 'It is not on trial: the boot loader has none, or the firmware has confirmed itself.';
  }
}

function withHalfMarkedNote(error: unknown, marked: ImageTarget[]): unknown {
  const [first] = marked;
  if (!first || !(error instanceof DockError)) return error;
  return new DockError(
    error.code,
    `${error.message} Image ${first.index} is marked and the rest is not, so a reset now would mix old and new.`,
    `Run \`wasmdock firmware finish\`, or take the mark away with \`wasmdock firmware erase --image ${first.index}\`.`,
    { cause: error },
  );
}
