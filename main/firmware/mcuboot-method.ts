/** How an update reaches a device and takes effect there, derived from what the device and the images say. */
import { DockError } from '../../shared/errors.ts';
import type { IndexedImage } from '../images/firmware-file.ts';
import type { McubootImage } from '../images/mcuboot.ts';
import type { DeviceSurvey } from './mcuboot-survey.ts';
import { unsuitable } from './updater.ts';

export interface UpdateMethod {
  /** Completes "The device ...". */
  says: string;
  /** Whether an image can boot once, and give way to the old one unless it is confirmed. Null if that is not known. */
  hasTrial: boolean | null;
  /** The boot loader starts whichever slot has the higher version, from where it is. */
  picksNewest: boolean;
  /** Why the update needs the user's separate consent, if it does. */
  noWayBack: string | null;
}

const BOOTS_FOR_GOOD = 'So it boots the new image for good, with no trial, even one that does not work.';

export const METHODS = {
  swap: { says: 'swaps its slots', hasTrial: true, picksNewest: false, noWayBack: null },
  overwrite: { says: 'overwrites its firmware', hasTrial: false, picksNewest: false, noWayBack: null },
  /** It takes an image for a trial, and does not tell what its boot loader makes of that. */
  untold: { says: 'does not tell its upgrade mode', hasTrial: null, picksNewest: false, noWayBack: null },
  'direct-xip-revert': {
    says: 'runs its firmware from either slot',
    hasTrial: true,
    picksNewest: true,
    noWayBack: null,
  },
  'direct-xip': {
    says: 'runs its firmware from either slot, with no revert',
    hasTrial: false,
    picksNewest: true,
    noWayBack: BOOTS_FOR_GOOD,
  },
  'ram-load': { says: 'loads its firmware into RAM', hasTrial: false, picksNewest: true, noWayBack: BOOTS_FOR_GOOD },
  /** It takes an image for a trial, which a device that loads into RAM does only if it is built to revert. */
  'untold-ram-load': {
    says: 'does not tell its upgrade mode, and the image is built to be loaded into RAM',
    hasTrial: null,
    picksNewest: false,
    noWayBack: 'A boot loader that does that may boot it for good, with no trial.',
  },
  /** It does not tell its mode, and has no command to try an image. */
  unmarked: {
    says: 'has no command to try an image, as under direct execution, RAM loading or recovery',
    hasTrial: false,
    picksNewest: true,
    noWayBack: BOOTS_FOR_GOOD,
  },
  recovery: {
    says: 'is in serial recovery',
    hasTrial: false,
    picksNewest: false,
    noWayBack: 'The upload erases its only firmware, and it has none until the upload is complete.',
  },
} as const satisfies Record<string, UpdateMethod>;

export type MethodName = keyof typeof METHODS;

/** The modes in which the device itself has to be asked whether it takes an image for a trial. */
export function mayLackMarking({ mode, isInRecovery }: DeviceSurvey): boolean {
  return !isInRecovery && (mode === null || mode === 'ram-load');
}

function guessFromImages({ slots }: DeviceSurvey, images: readonly IndexedImage[], canMark: boolean): MethodName {
  if (images.some(({ isRamLoad }) => isRamLoad)) return canMark ? 'untold-ram-load' : 'ram-load';
  const runsSecondSlot = slots.some(({ slot, active }) => active && slot === 1);
  if (!canMark) return images.some(({ fixedAddress }) => fixedAddress !== null) ? 'direct-xip' : 'unmarked';
  return runsSecondSlot || images.some(({ slot }) => slot !== null) ? 'direct-xip-revert' : 'untold';
}

export function methodOf(
  device: string,
  survey: DeviceSurvey,
  images: readonly IndexedImage[],
  canMark: boolean,
): MethodName {
  const { mode } = survey;
  if (survey.isInRecovery) return 'recovery';
  if (mode === null) return guessFromImages(survey, images, canMark);
  if (typeof mode === 'number')
    throw new DockError(
      'unsupported',
      `${device} runs MCUboot in mode ${mode}, which this wasmdock does not know.`,
      'Update wasmdock.',
    );
  if (mode === 'single-slot' || mode === 'firmware-loader')
    throw new DockError(
      'unsupported',
      `${device} has one slot for its firmware, and is running from it.`,
      'Put it into recovery with `wasmdock firmware reset --recovery` or its button, then update it.',
    );
  return mode;
}

/** Throws if the image was built for another kind of boot loader. */
export function checkSuitsMethod(fileName: string, image: McubootImage, device: string, name: MethodName): void {
  const refuse = (built: string, hint: string): DockError =>
    unsuitable(`${fileName} ${built}, and ${device} ${METHODS[name].says}.`, hint);
  const buildAgain = 'Build it with the MCUboot mode that the board has.';
  if (image.isCompressed && name !== 'overwrite' && name !== 'untold')
    throw refuse('is compressed, which only a boot loader that overwrites can undo', 'Give the uncompressed image.');
  if (name === 'recovery' || name === 'untold-ram-load') return;
  if (image.isRamLoad && name !== 'ram-load') throw refuse('is built to be loaded into RAM', buildAgain);
  if (!image.isRamLoad && name === 'ram-load') throw refuse('is built to run from flash', buildAgain);
}
