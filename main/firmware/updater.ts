/** What the two kinds of update have in common. */

import type { Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { FirmwareKind, FirmwareStatus, UpdatePlan, UpdateResult } from '../../shared/model/firmware.ts';
import { formatBytes, formatDuration } from '../../shared/units.ts';
import type { FirmwareFile } from '../images/firmware-file.ts';
import type { ProgressMeter } from './progress.ts';
import { isLinkFailure, waitForReboot } from './reboot.ts';

/** The device's last update, which stopped short. */
export interface UnfinishedUpdate extends Pick<UpdatePlan, 'from' | 'to'> {
  serial: string | null;
  confirm: boolean;
  hasSameFiles: boolean;
  /** It got past its uploads. */
  hasSentAll: boolean;
  /** These are absent from an update that an older release began. */
  image?: number | undefined;
  /** The plan's `noWayBack`, which the user accepted. */
  acceptedRisk?: string | null;
}

export interface UpdateRules {
  allowDowngrade: boolean;
  reinstall: boolean;
  /** False leaves an MCUboot image on trial. */
  confirm: boolean;
  /** Which of an MCUboot device's images is meant. */
  image: number | undefined;
  packetBytes: number | undefined;
  trustedKeys: readonly string[];
  unfinished: UnfinishedUpdate | null;
}

export interface PreparedUpdate {
  plan: UpdatePlan;
  /** Null where the device has none. */
  serial: string | null;
  totalBytes: number;
  /** Starts by reading the device and does only what is left, so it can be called again after a failure. */
  advance(meter: ProgressMeter): Promise<Omit<UpdateResult, 'plan'>>;
}

export type DeviceFirmware = Pick<FirmwareStatus, 'slots' | 'isInRecovery'>;

export interface Updater {
  readonly kind: FirmwareKind;
  status(): Promise<DeviceFirmware>;
  /** Writes nothing. Throws if the update must not be made. */
  prepare(firmware: FirmwareFile, rules: UpdateRules): Promise<PreparedUpdate>;
}

/** Swapping two slots takes far longer than any answer does. */
const REBOOT_TIMEOUTS = 10;
const MAX_ATTEMPTS = 3;

class DeviceNotBack extends DockError {}

/** Waits out the reboot that is part of an update. */
export function whenBack<T>(device: string, { timeoutMs, signal }: Wait, read: () => Promise<T>): Promise<T> {
  const patienceMs = timeoutMs * REBOOT_TIMEOUTS;
  return waitForReboot({
    wait: { timeoutMs: patienceMs, signal },
    read,
    notBack: () =>
      new DeviceNotBack(
        'no-device',
        `${device} was not back within ${formatDuration(patienceMs)}, so what it runs is not known.`,
        'Check its cable before you reset it, then run `wasmdock firmware finish`.',
      ),
  });
}

export async function carryOut({ plan, advance }: PreparedUpdate, meter: ProgressMeter): Promise<UpdateResult> {
  for (let attempt = 1; ; attempt++) {
    try {
      return { plan, ...(await advance(meter)) };
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !isLinkFailure(error) || error instanceof DeviceNotBack) throw error;
      meter.begin('retrying');
    }
  }
}

/** If something else has updated the device since, the consent that the first attempt had no longer holds. */
export function resumes({ unfinished }: UpdateRules, running: string): boolean {
  return unfinished?.hasSameFiles === true && [unfinished.from, unfinished.to].includes(running);
}

export function unsuitable(message: string, hint: string): DockError {
  return new DockError('unsuitable-firmware', message, hint);
}

export function checkFits(fileName: string, bytes: number, capacity: number | null): void {
  if (capacity === null || bytes <= capacity) return;
  throw unsuitable(
    `${fileName} takes ${formatBytes(bytes)}, and the slot holds ${formatBytes(capacity)}.`,
    'Check that it was built for this board.',
  );
}

export function refuseDowngrade({ device, from, to }: Pick<UpdatePlan, 'device' | 'from' | 'to'>): DockError {
  return new DockError(
    'downgrade',
    `${device} runs ${from}, and ${to} is older.`,
    'To go back to it, allow a downgrade (`--allow-downgrade`).',
  );
}
