/** The list of platforms. Adding one here makes the compiler ask for its driver and its simulated firmware. */
import type { Capabilities, SimulatorCapabilities } from './capabilities.ts';
import { EMBEDDED_WASM } from './embedded-wasm.ts';
import { WAMR, WAMR_ON_ZEPHYR } from './wamr.ts';
import { WASEFIRE } from './wasefire.ts';

/** In the order that the interface and the help list them. */
export const CAPABILITIES = {
  wasefire: WASEFIRE,
  wamr: WAMR,
  'embedded-wasm': EMBEDDED_WASM,
} satisfies Record<string, Capabilities>;

export type Platform = keyof typeof CAPABILITIES;
export const PLATFORMS = Object.keys(CAPABILITIES) as readonly Platform[];

export interface SimulatedDevice extends SimulatorCapabilities {
  title: string;
  /** Whose applets it runs. */
  platform: Platform;
}

/** Each platform has a simulated device of its own name. These are the others. */
const VARIANTS = {
  zephyr: { ...WAMR_ON_ZEPHYR, title: 'Zephyr', platform: 'wamr' },
} satisfies Record<string, SimulatedDevice>;

export type SimulatedPlatform = Platform | keyof typeof VARIANTS;
export const SIMULATED_PLATFORMS = [...PLATFORMS, ...Object.keys(VARIANTS)] as readonly SimulatedPlatform[];

/** What a new project or a new simulated device is for, until the user chooses. */
export const DEFAULT_PLATFORM: Platform = 'wasefire';
/** What a module is taken to be for when nothing in it tells. */
export const FALLBACK_PLATFORM: Platform = 'wamr';
/** A first start makes a simulated device of each. */
export const WELCOME_PLATFORMS: readonly Platform[] = ['wamr', 'wasefire'];
/** The one whose boards `--board` names. */
export const BOARD_PLATFORM: Platform = 'wasefire';

export function isPlatform(name: string): name is Platform {
  return Object.hasOwn(CAPABILITIES, name);
}

export function simulatedDeviceOf(name: SimulatedPlatform): SimulatedDevice {
  if (!isPlatform(name)) return VARIANTS[name];
  const { title, simulator } = CAPABILITIES[name];
  return { ...simulator, title, platform: name };
}

export function platformsThat(can: (capabilities: Capabilities) => boolean): Platform[] {
  return PLATFORMS.filter((platform) => can(CAPABILITIES[platform]));
}

/** For a message that says where something does work, as in "Wasefire and embedded-wasm". */
export function titlesOfPlatformsThat(can: (capabilities: Capabilities) => boolean): string {
  const titles = platformsThat(can).map((platform) => CAPABILITIES[platform].title);
  return titles.join(' and ');
}

export function aDeviceOf(platform: Platform): string {
  const { article, title } = CAPABILITIES[platform];
  return `${article} ${title} device`;
}
