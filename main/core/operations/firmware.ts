import { DockError, hasCode, toErrorData } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import {
  type FirmwareSlot,
  finishAdvice,
  type Phase,
  refuseWithoutConsent,
  type UpdateOutcome,
  type UpdatePlan,
  type UpdateProgress,
  type UpdateResult,
} from '../../../shared/model/firmware.ts';
import type { Inputs, Upload } from '../../../shared/schemas.ts';
import { loadFile } from '../../analysis/files.ts';
import { exampleFirmware, versionToExceed } from '../../firmware/example.ts';
import type { Journal } from '../../firmware/journal.ts';
import { McubootUpdater } from '../../firmware/mcuboot.ts';
import { ProgressMeter } from '../../firmware/progress.ts';
import { carryOut, type PreparedUpdate, type Updater } from '../../firmware/updater.ts';
import { WasefireUpdater } from '../../firmware/wasefire.ts';
import { type IndexedImage, readFirmware } from '../../images/firmware-file.ts';
import { readKeyFile } from '../../images/key-file.ts';
import { describeKey } from '../../images/signatures.ts';
import { SmpRefusal } from '../../protocols/smp/errors.ts';
import type { WasefireClient } from '../../protocols/wasefire/client.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { HandlersFor, Target } from './common.ts';

const OUTCOMES: Record<string, UpdateOutcome> = { cancelled: 'cancelled', 'update-reverted': 'reverted' };

function filesFor({ journal, record }: ManagedDevice, { files }: Inputs['firmware.plan']): Upload[] {
  const found = files?.map((file) => loadFile(file, LIMITS.firmwareBytes)) ?? journal.unfinishedFiles();
  if (found) return found;
  throw new DockError(
    'up-to-date',
    `${record.name} has no unfinished update.`,
    'Start one with `wasmdock firmware update FILE`.',
  );
}

/** The MCUboot images of the device's unfinished update. */
function unfinishedImages(journal: Journal): IndexedImage[] {
  const files = journal.unfinishedFiles();
  const firmware = files && readFirmware(files);
  if (!files || firmware?.kind !== 'mcuboot') return [];
  const chosen = firmware.isNumbered ? journal.unfinishedFor(files)?.image : undefined;
  return firmware.images.filter(({ index }) => chosen === undefined || index === chosen);
}

/** For each of a device's images, whether a build of it runs. */
function whichRun(images: IndexedImage[], slots: FirmwareSlot[]): boolean[] {
  const runs = ({ installedHash }: IndexedImage): boolean =>
    slots.some(({ running, label }) => running && label === installedHash);
  const indexes = new Set(images.map(({ index }) => index));
  return [...indexes].map((index) => images.some((build) => build.index === index && runs(build)));
}

/** The risk is still named, and no longer asked about. */
function withEarlierConsent({ noWayBack, warnings, ...plan }: UpdatePlan): UpdatePlan {
  return { ...plan, noWayBack: null, warnings: noWayBack ? [noWayBack, ...warnings] : warnings };
}

async function runJournalled(
  { journal, recorder, appletsChanged }: ManagedDevice,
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
    throw new DockError(code, 'The update was cancelled part of the way.', finishAdvice(update.plan.kind));
  } finally {
    appletsChanged.emit();
  }
}

export function firmwareOperations({ database }: Services, fleet: Fleet): HandlersFor<`firmware.${string}`> {
  const trustedKeys = (): string[] => database.setting<string[]>('trustedKeys', []);

  const withUpdater = async <T>(
    input: Target,
    signal: AbortSignal,
    work: (updater: Updater, device: ManagedDevice) => Promise<T>,
  ): Promise<T> => {
    const device = await fleet.select(input.device);
    const { name, firmware } = device.describe();
    if (!firmware)
      throw new DockError(
        'unsupported',
        `${name} has no link for firmware updates.`,
        'If it has MCUboot, add one such as smp+serial://PATH with `wasmdock devices link`.',
      );
    return device.use((session) => {
      const wait = {
        timeoutMs: input.timeoutMs ?? session.defaultTimeoutMs,
        signal: AbortSignal.any([signal, device.retired]),
      };
      const updater =
        firmware === 'mcuboot'
          ? new McubootUpdater(name, () => session.smp(wait), wait)
          : new WasefireUpdater(name, () => session.client(wait) as Promise<WasefireClient>, wait);
      return session.onOneBoard(() => work(updater, device));
    });
  };

  /** Even a plan takes its turn: it starts a dry run, which would end a transfer that is under way. */
  const withUpdate = <T>(
    input: Inputs['firmware.plan'],
    signal: AbortSignal,
    work: (update: PreparedUpdate, device: ManagedDevice, enterInJournal: () => number) => Promise<T>,
  ): Promise<T> =>
    withUpdater(input, signal, (updater, device) =>
      device.management.run(async () => {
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
          trustedKeys: trustedKeys(),
          unfinished,
        });
        const acceptedRisk = update.plan.noWayBack;
        if (acceptedRisk === earlier?.acceptedRisk) update.plan = withEarlierConsent(update.plan);
        return work(update, device, () => device.journal.begin(update, files, { confirm, image, acceptedRisk }));
      }),
    );

  return {
    'firmware.status': (input, { signal }) =>
      withUpdater(input, signal, async (updater, { record, journal }) => {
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
          kind: updater instanceof McubootUpdater ? 'mcuboot' : 'wasefire',
          ...read,
          unfinished: journal.unfinished(),
          history: journal.history(),
        };
      }),

    'firmware.plan': (input, { signal }) => withUpdate(input, signal, async ({ plan }) => plan),

    'firmware.update': (input, { signal, emit }) =>
      withUpdate(input, signal, (update, device, enterInJournal) => {
        const { noWayBack } = update.plan;
        if (noWayBack && !input.noWayBack) throw refuseWithoutConsent(noWayBack);
        return runJournalled(device, update, enterInJournal(), emit);
      }),

    'firmware.confirm': (input, { signal }) =>
      withUpdater(input, signal, async (updater, { management, journal }) => {
        if (!(updater instanceof McubootUpdater))
          throw new DockError(
            'unsupported',
            'Wasefire has nothing to confirm: writing both sides makes an update permanent.',
            'If one stopped short, run `wasmdock firmware finish`.',
          );
        const wanted = unfinishedImages(journal);
        const slots = await management.run(async () => {
          if (new Set(whichRun(wanted, (await updater.status()).slots)).size > 1)
            throw new DockError(
              'device-refused',
              'Only some images of the unfinished update are running, so confirming would keep a mix of old and new.',
              finishAdvice('mcuboot'),
            );
          return updater.confirm();
        });
        const unfinished = journal.unfinished();
        if (unfinished && wanted.length > 0 && whichRun(wanted, slots).every(Boolean))
          journal.end(unfinished.id, 'done', 'It is confirmed.');
        return { slots };
      }),

    async 'firmware.discard'(input) {
      const { journal } = await fleet.select(input.device);
      const discarded = journal.unfinished();
      if (discarded) journal.end(discarded.id, 'discarded', discarded.message);
      return { discarded };
    },

    'firmware.example': (input, { signal }) =>
      withUpdater(input, signal, async (updater, device) => {
        const { name, simulated, board } = device.describe();
        if (!simulated)
          throw new DockError(
            'unsupported',
            `The example firmware has no code, and ${name} is not a saved simulated device.`,
            'Make one with `wasmdock sim create NAME --platform zephyr`.',
          );
        const { mcuboot } = device.locator.simulation;
        const { slots } = await updater.status().catch((error) => {
          // The application in a single slot lists nothing.
          if (mcuboot?.mode === 'single-slot' && error instanceof SmpRefusal) return { slots: [] };
          throw error;
        });
        return exampleFirmware(board, versionToExceed(slots), mcuboot);
      }),

    'firmware.keys'({ add, remove }) {
      const before = trustedKeys();
      const kept = before.filter((pem) => describeKey(pem).id !== remove?.toLowerCase());
      if (remove && kept.length === before.length)
        throw new DockError(
          'not-found',
          `No trusted key has the id ${remove}.`,
          '`wasmdock firmware keys` lists them.',
        );
      const file = add && readKeyFile(add.name, add.bytes);
      const keys = [...new Set([...kept, ...(file?.keys ?? [])])];
      if (add || remove) database.saveSetting('trustedKeys', keys);
      const added = keys.slice(kept.length).map((pem) => describeKey(pem).id);
      return { keys: keys.map(describeKey), ...(file && { added, warnings: file.warnings }) };
    },
  };
}
