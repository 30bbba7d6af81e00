/** Firmware for a simulated device: one version above what it runs, with true headers and no code. */

import { zipSync } from 'fflate';
import { toUtf8, viewOf } from '../../shared/bytes.ts';
import type { FirmwareSlot } from '../../shared/model/firmware.ts';
import { executesInPlace, type McubootBuild, mcubootBuildOf } from '../../shared/model/mcuboot-setup.ts';
import type { BoardName } from '../../shared/model/wasefire.ts';
import type { Simulation, Upload } from '../../shared/schemas.ts';
import { buildImage, compareVersions } from '../images/mcuboot.ts';
import {
  imageNumbers,
  imageOf,
  linkedFor,
  NETWORK_CORE_IMAGE,
  primaryOf,
  slotOffset,
  slotsOf,
} from '../images/simulated-slots.ts';
import { buildSide } from '../images/wasefire-side.ts';
import { encodeBundle } from '../images/wfb.ts';
import { SmpRefusal } from '../protocols/smp/errors.ts';
import type { Updater } from './updater.ts';

const EXAMPLE_BYTES = 192 * 1024;
/** The stack pointer and the reset vector of code in an nRF5340's network core, which is how such an image is known. */
const NETWORK_CORE_VECTORS = [0x21010000, 0x01008a01];

function exampleImage(slot: number, version: number, { mode, networkCore }: McubootBuild): Uint8Array {
  // A device finds an image by its hash, so the two images must differ.
  const body = new Uint8Array(EXAMPLE_BYTES).fill(imageOf(slot));
  if (networkCore && imageOf(slot) === NETWORK_CORE_IMAGE)
    for (const [index, word] of NETWORK_CORE_VECTORS.entries()) viewOf(body).setUint32(index * 4, word, true);
  return buildImage([version], body, linkedFor(slot, mode));
}

/** https://github.com/nrfconnect/sdk-nrf/blob/07a7d3bfded6/cmake/sysbuild/zip.cmake */
function manifestEntry(slot: number, version: string, { mode }: McubootBuild): object {
  const common = { type: 'application', load_address: slotOffset(slot), image_index: String(imageOf(slot)) };
  if (executesInPlace(mode)) return { ...common, slot: String(slot), 'version_MCUBOOT+XIP': version };
  const indices = { slot_index_primary: String(slot + 1), slot_index_secondary: String(slot + 2) };
  return { ...common, ...indices, version_MCUBOOT: version };
}

/** One image, or a zip as the nRF Connect SDK packs it: each image, and for direct execution a build for each slot. */
function mcubootExample(version: number, build: McubootBuild): Upload {
  const { mode } = build;
  const slots = imageNumbers(build).flatMap((image) =>
    executesInPlace(mode) ? slotsOf(image, mode) : primaryOf(image),
  );
  if (slots.length === 1) return { name: `example-${version}.bin`, bytes: exampleImage(0, version, build) };
  const contents: Record<string, Uint8Array> = {};
  const files = slots.map((slot) => {
    const file = `slot-${slot}.bin`;
    const bytes = exampleImage(slot, version, build);
    contents[file] = bytes;
    return { file, size: bytes.length, ...manifestEntry(slot, `${version}.0.0+0`, build) };
  });
  contents['manifest.json'] = toUtf8(JSON.stringify({ 'format-version': 1, files }, null, 2));
  return { name: `example-${version}.zip`, bytes: zipSync(contents) };
}

/** In recovery nothing runs, and nothing may be listed. A simulated device starts at version 1. */
export function versionToExceed(slots: Pick<FirmwareSlot, 'version' | 'running'>[]): string {
  const running = slots.find((slot) => slot.running);
  if (running) return running.version ?? '';
  return ['1', ...slots.flatMap(({ version }) => version ?? [])].sort(compareVersions).at(-1) ?? '';
}

/** With no board, it is for MCUboot. */
export function exampleFirmware(board: BoardName | null, running: string, mcuboot?: Simulation['mcuboot']): Upload {
  const next = 1 + ((board ? Number.parseInt(running.slice(0, 8), 16) : Number.parseInt(running, 10)) || 0);
  if (!board) return mcubootExample(next, mcubootBuildOf(mcuboot));
  const side =
    board === 'host'
      ? toUtf8('\x7fELF'.padEnd(EXAMPLE_BYTES, '\0'))
      : buildSide(board, 'simulator', next, EXAMPLE_BYTES);
  const version = Buffer.from(next.toString(16).padStart(8, '0'), 'hex');
  const bytes = encodeBundle({
    contents: 'platform',
    name: 'simulator',
    version,
    sideA: side,
    sideB: board === 'host' ? new Uint8Array() : side,
  });
  return { name: `example-${next}.wfb`, bytes };
}

/** An update that a simulated device will take, whatever it runs now. */
export async function exampleFor(updater: Updater, board: BoardName | null, { mcuboot }: Simulation): Promise<Upload> {
  const { slots } = await updater.status().catch((error) => {
    // The application in a single slot lists nothing.
    if (mcuboot?.mode === 'single-slot' && error instanceof SmpRefusal) return { slots: [] };
    throw error;
  });
  return exampleFirmware(board, versionToExceed(slots), mcuboot);
}
