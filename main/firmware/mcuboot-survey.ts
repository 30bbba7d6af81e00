/** Asks an MCUboot device all that it can tell of itself. Most of the commands for that are optional. */
import type { Wait } from '../../shared/async.ts';
import type { BootLoaderInfo, ImageLayout, ImageState, SmpClient } from '../protocols/smp/client.ts';
import { SmpRefusal } from '../protocols/smp/errors.ts';

/** By the number that Zephyr's `bootloader info` gives. */
const MODES = {
  0: 'single-slot',
  1: 'swap',
  2: 'overwrite',
  3: 'swap',
  4: 'direct-xip',
  5: 'direct-xip-revert',
  6: 'ram-load',
  7: 'firmware-loader',
  8: 'single-slot',
  9: 'swap',
} as const;

const NO_IMAGES: ImageState = { slots: [], numbersImages: false, hasEveryFlag: false };

export type BootMode = (typeof MODES)[keyof typeof MODES];

export interface DeviceSurvey extends ImageState, Pick<BootLoaderInfo, 'refusesDowngrades'> {
  /** Null if the device does not tell, and the number itself if wasmdock does not know it. */
  mode: BootMode | number | null;
  /** What answers is the boot loader, or a loader of its, and an upload goes straight over the firmware. */
  isInRecovery: boolean;
  /** Null if the device does not tell. */
  layout: ImageLayout[] | null;
}

/**
 * Recovery does not announce itself. It usually lists no slot as active. Built with image states it does, and is then
 * known by the one command that it has and Zephyr lacks: `boot_serial_input` in
 * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/boot_serial/src/boot_serial.c
 */
export async function looksLikeRecovery(
  client: SmpClient,
  state: ImageState,
  wait: Wait,
  known?: BootLoaderInfo,
): Promise<boolean> {
  const runsApplication = state.slots.some(({ image, active }) => image === 0 && active);
  if (state.hasEveryFlag && runsApplication) return false;
  // An application always lists a hash.
  if (runsApplication) return state.slots.some(({ hash }) => hash === '') || client.hasConsoleEcho(wait);
  const { mode } = known ?? (await client.bootLoader(wait));
  return mode === null ? !state.hasEveryFlag : modeOf(mode) === 'firmware-loader';
}

export async function isInRecovery(client: SmpClient, wait: Wait): Promise<boolean> {
  return looksLikeRecovery(client, await client.state(wait), wait);
}

function modeOf(number: number): BootMode | number {
  return MODES[number as keyof typeof MODES] ?? number;
}

export async function surveyDevice(client: SmpClient, wait: Wait): Promise<DeviceSurvey> {
  const bootLoader = await client.bootLoader(wait);
  const { mode, refusesDowngrades } = bootLoader;
  // An application that runs from the only slot has no use for the image commands, and its mode says what to do.
  const hasOneSlot = mode !== null && ['single-slot', 'firmware-loader'].includes(modeOf(mode) as string);
  const state = await client
    .state(wait)
    .catch((error) => (hasOneSlot && error instanceof SmpRefusal ? null : Promise.reject(error)));
  return {
    ...(state ?? NO_IMAGES),
    mode: mode === null ? null : modeOf(mode),
    refusesDowngrades,
    isInRecovery: state !== null && (await looksLikeRecovery(client, state, wait, bootLoader)),
    layout: await client.layout(wait),
  };
}
