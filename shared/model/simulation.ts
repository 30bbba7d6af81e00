/** What a simulated device can be set up with. */
import { DockError } from '../errors.ts';

/** V8's tiers. */
export const TIERS = ['baseline', 'optimized', 'tiered'] as const;
export type Tier = (typeof TIERS)[number];
export const DEFAULT_TIER: Tier = 'optimized';

export const TIER_FACTS: Record<Tier, { wamrName: string; about: string }> = {
  baseline: { wamrName: 'fast-jit', about: 'Liftoff only: the quickest start' },
  optimized: { wamrName: 'llvm-jit', about: 'TurboFan only: the fastest code' },
  tiered: { wamrName: 'multi-tier-jit', about: 'Liftoff, then TurboFan for the functions that run hot' },
};

/** The custom section in which a module names its own tier. */
export const TIER_SECTION = 'wasmdock.tier';

export function parseTier(text: string): Tier {
  const name = text.trim().toLowerCase().replace('optimised', 'optimized');
  const tier = TIERS.find((each) => each === name || TIER_FACTS[each].wamrName === name);
  if (tier) return tier;
  const choices = TIERS.map((each) => `${each} (${TIER_FACTS[each].wamrName})`).join(', ');
  throw new DockError('bad-usage', `The running mode "${text}" is not supported.`, `Choose from ${choices}.`);
}

/** Each includes the one before. `basic` changes no byte and no address, and so is the default. */
export const HEAP_CHECKS = ['off', 'basic', 'full', 'misalign'] as const;
export type HeapCheck = (typeof HEAP_CHECKS)[number];
export const DEFAULT_HEAP_CHECK: HeapCheck = 'basic';

export function knowsCallSites(level: HeapCheck | undefined): boolean {
  return level === 'full' || level === 'misalign';
}

export const EXAMPLE_EXTENSIONS = ['framebuffer', 'freeing-bump'] as const;

export function isExampleExtension(name: string): boolean {
  return EXAMPLE_EXTENSIONS.some((example) => example === name);
}

export const SENSOR_FORMS = 'a number, slider:MIN..MAX, sine|square|triangle|sawtooth:MIN..MAX:PERIOD, noise:MIN..MAX';
export const GRANT_FORMS = 'tcp:IP:PORT[=HOST:PORT], udp:IP:PORT, udp-listen:[IP:]PORT, uart:PATH[=PATH]';
export const PART_FORMS = 'temperature[@ADDRESS], eeprom[@ADDRESS], loopback[@spi|@uart]';
export const DEFAULT_PARTS = ['temperature@0x48', 'eeprom@0x50', 'loopback@spi'];
