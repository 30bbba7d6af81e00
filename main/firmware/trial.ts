/** Confirms firmware that is on trial, and ends the update that left it so. */
import { DockError } from '../../shared/errors.ts';
import { type FirmwareSlot, finishAdvice } from '../../shared/model/firmware.ts';
import { type IndexedImage, readFirmware } from '../images/firmware-file.ts';
import type { Journal } from './journal.ts';
import { McubootUpdater } from './mcuboot.ts';
import type { Updater } from './updater.ts';
import type { UpdatedDevice } from './updates.ts';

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

export async function confirmTrial(updater: Updater, { management, journal }: UpdatedDevice): Promise<FirmwareSlot[]> {
  if (!(updater instanceof McubootUpdater))
    throw new DockError(
      'unsupported',
      'Wasefire has nothing to confirm: writing both sides makes an update permanent.',
      'If one stopped short, run `wasmdock firmware finish`.',
    );
  const wanted = unfinishedImages(journal);
  const slots = await management.run(async () => {
    const running = whichRun(wanted, (await updater.status()).slots);
    const isMixed = running.includes(true) && running.includes(false);
    if (isMixed)
      throw new DockError(
        'device-refused',
        'Only some images of the unfinished update are running, so confirming would keep a mix of old and new.',
        finishAdvice('mcuboot'),
      );
    return updater.confirm();
  });
  const unfinished = journal.unfinished();
  const isComplete = wanted.length > 0 && whichRun(wanted, slots).every(Boolean);
  if (unfinished && isComplete) journal.end(unfinished.id, 'done', 'It is confirmed.');
  return slots;
}
