/** Tells what kind of firmware a user's files are, and refuses any that is damaged. */
import { fromUtf8OrNull, NO_BYTES, startsWith } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Upload } from '../../shared/schemas.ts';
import { decodeText } from '../../shared/text.ts';
import { FormatError } from '../wasm/reader.ts';
import { WASM_MAGIC } from '../wasm/sections.ts';
import { isZip, readDfuZip } from './dfu-zip.ts';
import { parseIntelHex } from './intel-hex.ts';
import { hasTrueHash, IMAGE_MAGIC, isMcubootImage, type McubootImage, parseImage } from './mcuboot.ts';
import { SIDE_HEADER_BYTES } from './wasefire-side.ts';
import { decodeBundle, isBundle } from './wfb.ts';

export type IndexedImage = McubootImage & { index: number };

export interface McubootFirmware {
  kind: 'mcuboot';
  images: IndexedImage[];
}

export interface WasefireFirmware {
  kind: 'wasefire';
  /** Null for bare sides, which could be anything. */
  label: { name: string; version: Uint8Array } | null;
  /** B is empty for a platform with one side. */
  sides: Record<'A' | 'B', Uint8Array>;
}

export type Firmware = (McubootFirmware | WasefireFirmware) & { fileName: string };

function checkedImage(bytes: Uint8Array): McubootImage {
  const image = parseImage(bytes);
  if (!image.isEncrypted && !hasTrueHash(image)) throw new FormatError('its contents do not match its hash');
  return image;
}

/** A merged file also holds the boot loader, which has the image signature in it as a constant. */
function imageInHex(text: string): McubootImage {
  const found: McubootImage[] = [];
  let problem: unknown = new FormatError('it holds no MCUboot image; give the signed one');
  for (const memory of parseIntelHex(text, LIMITS.firmwareBytes).map(({ buffer }) => Buffer.from(buffer))) {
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
    throw new FormatError('it holds several images; give one of them');
  if (!found[0]) throw problem;
  return found[0];
}

function isIntelHex(bytes: Uint8Array): boolean {
  return /^\s*:[0-9a-f]{10}/i.test(decodeText(bytes.subarray(0, 256)));
}

/** Null if it is none of MCUboot's forms. */
function readMcuboot(bytes: Uint8Array): IndexedImage[] | null {
  if (isMcubootImage(bytes)) return [{ ...checkedImage(bytes), index: 0 }];
  if (isZip(bytes)) return readDfuZip(bytes).map((entry) => ({ ...checkedImage(entry.bytes), index: entry.index }));
  return isIntelHex(bytes) ? [{ ...imageInHex(decodeText(bytes)), index: 0 }] : null;
}

export function isMcubootFile(bytes: Uint8Array): boolean {
  return isMcubootImage(bytes) || isZip(bytes) || isIntelHex(bytes);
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
    const images = readMcuboot(bytes);
    if (!images && /\.(wfb|zip|hex)$/i.test(name)) throw new FormatError('it does not start as such a file does');
    return images && { kind: 'mcuboot', images };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new DockError(
      'malformed-file',
      `${name} is not valid firmware: ${error.message}.`,
      'Build it again, or copy it again in binary mode.',
    );
  }
}

/** One file; or Wasefire's side A, then side B. */
export function readFirmware(files: readonly Upload[]): Firmware {
  const fileName = files.map(({ name }) => name).join(' and ');
  const known = files.map(readOne).find(Boolean);
  if (files.length > (known ? 1 : 2))
    throw new DockError(
      'bad-usage',
      'That is too many files.',
      "Give one, or a Wasefire platform's side A and then side B.",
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
