import type { Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { FirmwareSlot } from '../../shared/model/firmware.ts';
import type { FirmwareFile } from '../images/firmware-file.ts';
import type { SmpClient } from '../protocols/smp/client.ts';
import { confirmRunning } from './mcuboot-confirm.ts';
import { bytesOf, McubootDevice } from './mcuboot-device.ts';
import { mayLackMarking, methodOf } from './mcuboot-method.ts';
import { planMcuboot } from './mcuboot-plan.ts';
import { RecoveryUpdate } from './mcuboot-recovery.ts';
import { describeSlots } from './mcuboot-slots.ts';
import { surveyDevice } from './mcuboot-survey.ts';
import { chooseTargets } from './mcuboot-targets.ts';
import { ApplicationUpdate } from './mcuboot-update.ts';
import { type DeviceFirmware, type PreparedUpdate, type UpdateRules, type Updater, unsuitable } from './updater.ts';

/** Surveys the device, derives the method and the plan from that, and hands over to the update that suits it. */
export class McubootUpdater implements Updater {
  readonly kind = 'mcuboot';
  private readonly device: McubootDevice;

  constructor(name: string, connect: () => Promise<SmpClient>, wait: Wait) {
    this.device = new McubootDevice(name, connect, wait);
  }

  async status(): Promise<DeviceFirmware> {
    const { slots, isInRecovery } = await this.device.read();
    // With image states, recovery calls a slot active that is only the next to boot.
    const described = describeSlots(slots).map((slot) => (isInRecovery ? { ...slot, running: false } : slot));
    return { slots: described, isInRecovery };
  }

  /** Keeps whatever is on trial. */
  async confirm(): Promise<FirmwareSlot[]> {
    const { slots, isInRecovery } = await this.device.read();
    if (isInRecovery)
      throw new DockError(
        'unsupported',
        `${this.device.name} is in serial recovery, where nothing is on trial.`,
        'Leave recovery with `wasmdock firmware reset`.',
      );
    return describeSlots(await confirmRunning(this.device, slots));
  }

  async prepare(firmware: FirmwareFile, rules: UpdateRules): Promise<PreparedUpdate> {
    const { device } = this;
    const { fileName } = firmware;
    if (firmware.kind !== 'mcuboot')
      throw unsuitable(
        `${fileName} is not an MCUboot image.`,
        'Give the signed one: zephyr.signed.bin, its .hex, or dfu_application.zip.',
      );
    const client = await device.connect();
    const survey = await surveyDevice(client, device.wait);
    const canMark = mayLackMarking(survey) ? await client.canMark(device.wait) : survey.mode !== 'direct-xip';
    const method = methodOf(device.name, survey, firmware.images, canMark);
    const destination = { device: device.name, survey, method };
    const targets = chooseTargets(firmware, rules.image, destination);
    const { plan, ...options } = planMcuboot(fileName, targets, destination, rules);
    const update = survey.isInRecovery
      ? new RecoveryUpdate(device, targets, rules)
      : new ApplicationUpdate(device, { ...options, targets, method, canMark, rules });
    return { plan, serial: null, totalBytes: bytesOf(targets), advance: (meter) => update.advance(meter) };
  }
}
