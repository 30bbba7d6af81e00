/** Works out which file goes to which of a device's images. */
import type { IndexedImage, McubootFirmware } from '../images/firmware-file.ts';
import { isForNetworkCore, type McubootImage } from '../images/mcuboot.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { METHODS, type MethodName } from './mcuboot-method.ts';
import { lists, primarySlot, runningSlot, spareSlotNumber } from './mcuboot-slots.ts';
import type { DeviceSurvey } from './mcuboot-survey.ts';
import { unsuitable } from './updater.ts';

/** One of a device's images, and what it is to become. */
export interface ImageTarget {
  index: number;
  /** What an upload calls the slot. */
  uploadId: number;
  /** The build that is sent. */
  image: McubootImage;
  /** With direct execution there is a build for each slot, and to run either is to run the new firmware. */
  builds: McubootImage[];
  /** Its running slot is never listed, as that of an nRF5340's network core is not. */
  isHidden: boolean;
}

export interface Destination {
  device: string;
  survey: DeviceSurvey;
  method: MethodName;
}

type NamedFirmware = McubootFirmware & { fileName: string };

export function runs(slots: SlotState[], { index, builds }: Pick<ImageTarget, 'index' | 'builds'>): boolean {
  return builds.some((build) => lists(runningSlot(slots, index), build));
}

/** What the image is now. In recovery nothing runs. */
export function currentSlot({ slots, isInRecovery }: DeviceSurvey, index: number): SlotState | undefined {
  return isInRecovery ? primarySlot(slots, index) : runningSlot(slots, index);
}

/** A lone file does not say which image it is. A zip does, and `chosen` then picks one of them. */
function numberImages({ fileName, images, isNumbered }: NamedFirmware, chosen: number | undefined): IndexedImage[] {
  if (chosen === undefined) return images;
  if (!isNumbered) return images.map((image) => ({ ...image, index: chosen }));
  const own = images.filter(({ index }) => index === chosen);
  if (own.length > 0) return own;
  throw unsuitable(`${fileName} has no image ${chosen}.`, `\`wasmdock inspect\` lists those that it has.`);
}

/** A device with one image ignores the number in an upload, and would boot whatever came as its application. */
function checkHasImage(fileName: string, index: number, { device, survey }: Destination): void {
  const { layout, slots, numbersImages } = survey;
  const lacksIt = layout ? !layout.some(({ image }) => image === index) : slots.length > 0 && !numbersImages;
  if (index > 0 && lacksIt)
    throw unsuitable(
      `${fileName} is for image ${index}, which ${device} does not have.`,
      'Give the firmware that was built for this board. From a zip, `--image N` takes one image alone.',
    );
}

/**
 * Built for direct upload, a device numbers slots and not images, and in recovery takes 1 for the application's own:
 * `flash_area_id_from_direct_image` in https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/zephyr/flash_map_extended.c
 */
function uploadIdOf(index: number, { device, survey }: Destination): number {
  if (index === 0) return 0;
  if (survey.isInRecovery && !survey.layout)
    throw unsuitable(
      `In recovery, ${device} does not tell which slot it takes "image ${index}" for. It may be the application's.`,
      'Restore the application first, with `--image 0`, and update the other images once that runs.',
    );
  const slot = survey.isInRecovery ? 0 : spareSlotNumber(survey.slots, index);
  const { slots = [] } = survey.layout?.find(({ image }) => image === index) ?? {};
  return slots.find((each) => each.slot === slot)?.uploadId ?? index;
}

function chooseBuild(fileName: string, builds: IndexedImage[], { device, survey, method }: Destination): IndexedImage {
  const [first] = builds as [IndexedImage];
  if (builds.length === 1) return first;
  if (method === 'swap' || method === 'overwrite')
    throw unsuitable(
      `${fileName} has a build for each slot, as for direct execution, and ${device} ${METHODS[method].says}.`,
      'Build it with the MCUboot mode that the board has.',
    );
  const wanted = survey.isInRecovery ? 0 : spareSlotNumber(survey.slots, first.index);
  return builds.find(({ slot }) => slot === wanted) ?? first;
}

/**
 * An image that is not listed is usually just empty, and then gets its trial like any other. It is taken for a hidden
 * core only where it has no trial to lose, or where its code cannot be read and a revert might ruin that core.
 */
function mayBeHidden(index: number, image: McubootImage, { survey, method }: Destination): boolean {
  const isUnlisted = index > 0 && !survey.isInRecovery && !currentSlot(survey, index);
  return isUnlisted && (method === 'overwrite' || image.isEncrypted || image.isCompressed);
}

export function chooseTargets(firmware: NamedFirmware, chosen: number | undefined, to: Destination): ImageTarget[] {
  const images = numberImages(firmware, chosen);
  const indexes = [...new Set(images.map(({ index }) => index))].sort((a, b) => a - b);
  return indexes.map((index) => {
    checkHasImage(firmware.fileName, index, to);
    const builds = images.filter((image) => image.index === index);
    const build = chooseBuild(firmware.fileName, builds, to);
    // Nothing marks an image in recovery, so a boot loader that wants a trailer must get the file's own.
    const image = to.survey.isInRecovery && build.withTrailer ? { ...build, bytes: build.withTrailer } : build;
    if (index === 0 && isForNetworkCore(image))
      throw unsuitable(
        `${firmware.fileName} is linked for the network core of an nRF5340, and would be sent as the application.`,
        'Name its image, which is usually `--image 1`.',
      );
    const isHidden = isForNetworkCore(image) || mayBeHidden(index, image, to);
    return { index, uploadId: uploadIdOf(index, to), image, builds, isHidden };
  });
}
