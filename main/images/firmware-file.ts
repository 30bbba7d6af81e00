/** Tells what kind of firmware a user's files are, and refuses any that is damaged. */
import { fromUtf8OrNull, NO_BYTES, startsWith } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Upload } from '../../shared/schemas.ts';
import { decodeText } from '../../shared/text.ts';
import { FormatError } from '../wasm/reader.ts';
import { WASM_MAGIC } from '../wasm/sections.ts';
import { isZip, readDfuZip } from './dfu-zip.ts';
import { FirmwareProblem } from './firmware-problem.ts';
import { parseIntelHex } from './intel-hex.ts';
import {
  hasTrueHash,
  IMAGE_MAGIC,
  isForNetworkCore,
  isMcubootImage,
  type McubootImage,
  parseImage,
  resetVectorOf,
} from './mcuboot.ts';
import { SIDE_HEADER_BYTES } from './wasefire-side.ts';
import { decodeBundle, isBundle } from './wfb.ts';

export interface IndexedImage extends McubootImage {
  index: number;
  /** Under direct execution, the slot that it is linked for, where the other slot's build comes with it. */
  slot: number | null;
}

export interface McubootFirmware {
  kind: 'mcuboot';
  images: IndexedImage[];
  /** Whether the file says which of a device's images each is. If not, they are taken for image 0. */
  isNumbered: boolean;
}

export interface WasefireFirmware {
  kind: 'wasefire';
  /** Null for bare sides, which could be anything. */
  label: { name: string; version: Uint8Array } | null;
  /** B is empty for a platform with one side. */
  sides: Record<'A' | 'B', Uint8Array>;
}

export type FirmwareFile = (McubootFirmware | WasefireFirmware) & { fileName: string };

function isBigEndianImage(bytes: Uint8Array): boolean {
  return startsWith(bytes, IMAGE_MAGIC.toReversed());
}

function checkedImage(bytes: Uint8Array): McubootImage {
  if (isBigEndianImage(bytes))
    throw new FirmwareProblem(
      'it is a big-endian MCUboot image, and wasmdock reads only little-endian ones',
      'Unless the processor is big-endian, sign it again without `-e big`.',
    );
  const image = parseImage(bytes);
  if (!image.isEncrypted && !hasTrueHash(image)) throw new FormatError('its contents do not match its hash');
  return image;
}

/** A merged file also holds the boot loader, which has the image signature in it as a constant. */
function imageInHex(text: string): McubootImage {
  const found: McubootImage[] = [];
  let problem: unknown = new FirmwareProblem('it holds no MCUboot image', 'Give the signed one, zephyr.signed.hex.');
  for (const memory of parseIntelHex(text, LIMITS.firmwareBytes).map(({ buffer }) => Buffer.from(buffer))) {
    if (isBigEndianImage(memory)) return checkedImage(memory);
    const next = (from: number): number => memory.indexOf(Uint8Array.from(IMAGE_MAGIC), from);
    for (let at = next(0), tries = 0; at >= 0 && tries++ < 64; at = next(at + 1)) {
      try {
        found.push(checkedImage(memory.subarray(at)));
      } catch (error) {
        if (at === 0) problem = error;
      }
    }
  }
  if (new Set(found.map(({ hash }) => hash)).size > 1)
    throw new FirmwareProblem(
      'it holds several images, and does not say which is which',
      'Give one of them, or the zip.',
    );
  if (!found[0]) throw problem;
  return found[0];
}

function isIntelHex(bytes: Uint8Array): boolean {
  return /^\s*:[0-9a-f]{10}/i.test(decodeText(bytes.subarray(0, 256)));
}

/** Slot 0 comes first in flash. Null unless they are two builds of one version, linked apart. */
function inSlotOrder(builds: IndexedImage[]): IndexedImage[] | null {
  const addressOf = (image: McubootImage): number => image.fixedAddress ?? resetVectorOf(image) ?? Number.NaN;
  const [first, second, third] = builds.toSorted((a, b) => addressOf(a) - addressOf(b));
  if (!first || !second || third || first.version !== second.version) return null;
  const isLinkedApart = addressOf(second) - addressOf(first) >= first.bytes.length;
  if (!isLinkedApart || builds.some(isForNetworkCore)) return null;
  return [first, second].map((image, slot) => ({ ...image, slot }));
}

/** A lone build of an image is for whichever slot is free, whatever its manifest says. */
function sortIntoSlots(builds: IndexedImage[]): IndexedImage[] {
  if (builds.length === 1) return builds.map((image) => ({ ...image, slot: null }));
  const slots = builds.map(({ slot }) => slot).sort();
  const sorted = slots.join() === '0,1' ? builds : inSlotOrder(builds);
  if (sorted) return sorted;
  throw new FormatError(`it has several files for image ${builds[0]?.index}, and does not say which slot each is for`);
}

function imagesInZip(bytes: Uint8Array): IndexedImage[] {
  const images = readDfuZip(bytes).map(({ index, slot, bytes }) => ({ ...checkedImage(bytes), index, slot }));
  const indexes = new Set(images.map(({ index }) => index));
  return [...indexes].flatMap((index) => sortIntoSlots(images.filter((image) => image.index === index)));
}

/** Null if it is none of MCUboot's forms. */
function readMcuboot(bytes: Uint8Array): McubootFirmware | null {
  if (!isMcubootFile(bytes)) return null;
  if (isZip(bytes)) return { kind: 'mcuboot', images: imagesInZip(bytes), isNumbered: true };
  const image = isIntelHex(bytes) ? imageInHex(decodeText(bytes)) : checkedImage(bytes);
  return { kind: 'mcuboot', images: [{ ...image, index: 0, slot: null }], isNumbered: false };
}

export function isMcubootFile(bytes: Uint8Array): boolean {
  return isMcubootImage(bytes) || isBigEndianImage(bytes) || isZip(bytes) || isIntelHex(bytes);
}

/** A side has no signature to go by, but it is longer than its header, and it is not text. */
export function checkCouldBeSide({ name, bytes }: Upload): void {
  if (bytes.length > SIDE_HEADER_BYTES.nordic && fromUtf8OrNull(bytes) === null) return;
  throw new DockError(
    'malformed-file',
    `${name} is neither an applet nor a firmware image.`,
    'Give the binary that the build made.',
  );
}

function notFirmware(name: string): DockError {
  return new DockError(
    'unsuitable-firmware',
    `${name} is an applet, not firmware.`,
    'Install it with `wasmdock applet install`.',
  );
}

function readOne({ name, bytes }: Upload): McubootFirmware | WasefireFirmware | null {
  if (startsWith(bytes, WASM_MAGIC)) throw notFirmware(name);
  if (isBundle(bytes)) {
    const bundle = decodeBundle(name, bytes);
    if (bundle.contents === 'applet') throw notFirmware(name);
    return {
      kind: 'wasefire',
      label: { name: bundle.name, version: bundle.version },
      sides: { A: bundle.sideA, B: bundle.sideB },
    };
  }
  try {
    const firmware = readMcuboot(bytes);
    if (!firmware && /\.(wfb|zip|hex)$/i.test(name)) throw new FormatError('it does not start as such a file does');
    return firmware;
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (error instanceof FirmwareProblem)
      throw new DockError('malformed-file', `${name} cannot be used: ${error.message}.`, error.hint, { cause: error });
    throw new DockError(
      'malformed-file',
      `${name} is not valid firmware: ${error.message}.`,
      'Build it again, or copy it again in binary mode.',
      { cause: error },
    );
  }
}

/** Two lone MCUboot images, if they are one firmware as it is linked for each slot. */
function asBuildsForBothSlots(firmwares: ReturnType<typeof readOne>[]): McubootFirmware | null {
  const lone = firmwares.flatMap((each) => (each?.kind === 'mcuboot' && !each.isNumbered ? each.images : []));
  const images = firmwares.length === 2 && lone.length === 2 ? inSlotOrder(lone) : null;
  return images && { kind: 'mcuboot', images, isNumbered: false };
}

/** One file; or one for each side of a Wasefire platform, or for each slot under direct execution. */
export function readFirmware(files: readonly Upload[]): FirmwareFile {
  const fileName = files.map(({ name }) => name).join(' and ');
  const firmwares = files.map(readOne);
  const pair = asBuildsForBothSlots(firmwares);
  if (pair) return { ...pair, fileName };
  const known = firmwares.find(Boolean);
  if (files.length > (known ? 1 : 2))
    throw new DockError(
      'bad-usage',
      'That is too many files.',
      "Give one; or a Wasefire platform's side A and then side B; or one version's builds for slots 0 and 1.",
    );
  if (known) return { ...known, fileName };
  files.forEach(checkCouldBeSide);
  return {
    kind: 'wasefire',
    fileName,
    label: null,
    sides: { A: files[0]?.bytes ?? NO_BYTES, B: files[1]?.bytes ?? NO_BYTES },
  };
}
