/** An update from its files to its entry in the journal, whichever updater does the work. */

import type { Emitter, TaskQueue } from '../../shared/async.ts';
import { DockError, hasCode, toErrorData } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { FirmwareStatus } from '../../shared/model/firmware.ts';
import {
  finishAdvice,
  type Phase,
  refuseWithoutConsent,
  type UpdateOutcome,
  type UpdatePlan,
  type UpdateProgress,
  type UpdateResult,
} from '../../shared/model/firmware.ts';
import type { Inputs, Upload } from '../../shared/schemas.ts';
import { loadFile } from '../analysis/files.ts';
import { readFirmware } from '../images/firmware-file.ts';
import type { Journal } from './journal.ts';
import { ProgressMeter } from './progress.ts';
import { carryOut, type PreparedUpdate, type Updater } from './updater.ts';

/** What an update needs of a device, beside its links. */
export interface UpdatedDevice {
  readonly record: { name: string };
  readonly journal: Journal;
  readonly recorder: { mark(text: string): void };
  readonly appletsChanged: Emitter;
  readonly management: TaskQueue;
}

export interface PlannedUpdate {
  plan: UpdatePlan;
  /** Refuses an update with no way back, unless that is accepted. */
  run(acceptsNoWayBack: boolean, emit: (progress: UpdateProgress) => void): Promise<UpdateResult>;
}

const OUTCOMES: Record<string, UpdateOutcome> = { cancelled: 'cancelled', 'update-reverted': 'reverted' };

function filesFor({ journal, record }: UpdatedDevice, { files }: Inputs['firmware.plan']): Upload[] {
  const found = files?.map((file) => loadFile(file, LIMITS.firmwareBytes)) ?? journal.unfinishedFiles();
  if (found) return found;
  throw new DockError(
    'up-to-date',
    `${record.name} has no unfinished update.`,
    'Start one with `wasmdock firmware update FILE`.',
  );
}

/** The risk is still named, and no longer asked about. */
function withEarlierConsent({ noWayBack, warnings, ...plan }: UpdatePlan): UpdatePlan {
  return { ...plan, noWayBack: null, warnings: noWayBack ? [noWayBack, ...warnings] : warnings };
}

async function runJournalled(
  { journal, recorder, appletsChanged }: UpdatedDevice,
  update: PreparedUpdate,
  id: number,
  emit: (progress: UpdateProgress) => void,
): Promise<UpdateResult> {
  let phase: Phase | undefined;
  const meter = new ProgressMeter(update.totalBytes, (progress) => {
    if (progress.phase !== phase) journal.notePhase(id, progress.phase);
    phase = progress.phase;
    emit(progress);
  });
  recorder.mark(`Updating the firmware to ${update.plan.to}`);
  try {
    const result = await carryOut(update, meter);
    journal.end(id, 'done', result.checked.join(' '));
    return result;
  } catch (error) {
    const { code, message } = toErrorData(error);
    journal.end(id, OUTCOMES[code] ?? 'failed', message);
    if (code !== 'cancelled') throw error;
    throw new DockError(code, 'The update was cancelled part of the way.', finishAdvice(update.plan.kind), {
      cause: error,
    });
  } finally {
    appletsChanged.emit();
  }
}

/** Writes nothing, to the device or to the journal. */
export async function planUpdate(
  updater: Updater,
  device: UpdatedDevice,
  input: Inputs['firmware.plan'],
  trustedKeys: readonly string[],
): Promise<PlannedUpdate> {
  const files = filesFor(device, input);
  const unfinished = device.journal.unfinishedFor(files);
  // `firmware finish` gives no files, and takes its choices from the update that it finishes.
  const earlier = input.files ? null : unfinished;
  const confirm = input.confirm ?? earlier?.confirm ?? true;
  const image = input.image ?? earlier?.image;
  // The same files for another image are another update.
  if (unfinished && unfinished.image !== image) unfinished.hasSameFiles = false;
  const update = await updater.prepare(readFirmware(files), {
    allowDowngrade: input.allowDowngrade ?? false,
    reinstall: input.reinstall ?? false,
    confirm,
    image,
    packetBytes: input.packetBytes,
    trustedKeys,
    unfinished,
  });
  const acceptedRisk = update.plan.noWayBack;
  if (acceptedRisk === earlier?.acceptedRisk) update.plan = withEarlierConsent(update.plan);
  const { plan } = update;
  return {
    plan,
    run(acceptsNoWayBack, emit) {
      if (plan.noWayBack && !acceptsNoWayBack) throw refuseWithoutConsent(plan.noWayBack);
      const id = device.journal.begin(update, files, { confirm, image, acceptedRisk });
      return runJournalled(device, update, id, emit);
    },
  };
}

/** The journal is told even if the device cannot be read. */
export async function statusOf(updater: Updater, { record, journal }: UpdatedDevice): Promise<FirmwareStatus> {
  const read = await updater
    .status()
    // The device may have been resetting just then.
    .catch((error) => (hasCode(error, 'link-lost') ? updater.status() : Promise.reject(error)))
    .then(
      (status) => ({ ...status, problem: null }),
      (error) => ({ slots: [], isInRecovery: false, problem: toErrorData(error) }),
    );
  return {
    device: record.name,
    kind: updater.kind,
    ...read,
    unfinished: journal.unfinished(),
    history: journal.history(),
  };
}
