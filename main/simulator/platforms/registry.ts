import type { SimulatedPlatform } from '../../../shared/platforms/registry.ts';
import type { BootPlatform } from '../board/board.ts';
import { bootEmbeddedWasm } from './embedded-wasm/firmware.ts';
import { bootWamr } from './wamr/firmware.ts';
import { bootWasefire } from './wasefire/firmware.ts';
import { bootZephyr } from './zephyr/firmware.ts';

/** What each simulated device boots. The simulator is a layer below `platforms/`, so it has a table of its own. */
export const FIRMWARE: Record<SimulatedPlatform, BootPlatform> = {
  wasefire: bootWasefire,
  wamr: bootWamr,
  'embedded-wasm': bootEmbeddedWasm,
  zephyr: bootZephyr,
};
