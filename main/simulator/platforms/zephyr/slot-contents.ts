/** Two views of a slot: the application reads what an image states, and only the boot loader checks it. */
import { toHex, viewOf } from '../../../../shared/bytes.ts';
import type { McubootMode } from '../../../../shared/model/mcuboot-modes.ts';
import {
  compareVersions,
  hasTrueHash,
  IMAGE_HEADER_BYTES,
  ImageFlag,
  isMcubootImage,
  type McubootImage,
  parseImage,
  TlvType,
  versionIn,
} from '../../../images/mcuboot.ts';
import { maxImageBytes } from '../../../images/simulated-slots.ts';
import { FormatError } from '../../../wasm/reader.ts';
import type { Slot } from './slot.ts';

export const HASH_BYTES = 32;
const ERASED = 0xff;
const PLAIN_AREA = 0x6907;
/** An area and each of its values start with two 16-bit numbers. */
const TAG_BYTES = 4;

export interface Header {
  version: string;
  isBootable: boolean;
  isRamLoad: boolean;
  isFixed: boolean;
  loadAddress: number;
  /** Of the area that holds the hash. */
  tlvOffset: number;
}

export function headerIn(bytes: Uint8Array): Header | null {
  if (bytes.length < IMAGE_HEADER_BYTES || !isMcubootImage(bytes)) return null;
  const view = viewOf(bytes);
  const loadAddress = view.getUint32(4, true);
  const headerBytes = view.getUint16(8, true);
  const protectedTlvBytes = view.getUint16(10, true);
  const bodyBytes = view.getUint32(12, true);
  const flags = view.getUint32(16, true);
  return {
    version: versionIn(bytes),
    isBootable: (flags & ImageFlag.notBootable) === 0,
    isRamLoad: (flags & ImageFlag.ramLoad) !== 0,
    isFixed: (flags & ImageFlag.romFixed) !== 0,
    loadAddress,
    tlvOffset: headerBytes + bodyBytes + protectedTlvBytes,
  };
}

/** Where in RAM the image would lie. */
export function footprintOf(bytes: Uint8Array): string {
  const header = headerIn(bytes);
  return header ? `${header.loadAddress}+${header.tlvOffset}` : '';
}

function readFlash(bytes: Uint8Array, offset: number, length: number): Buffer {
  const read = Buffer.alloc(length, ERASED);
  read.set(bytes.subarray(offset, offset + length));
  return read;
}

/** The device is built for SHA-256, and passes over any other hash. */
function statedHash(bytes: Uint8Array, areaOffset: number): string | null {
  const area = readFlash(bytes, areaOffset, TAG_BYTES);
  if (area.readUInt16LE(0) !== PLAIN_AREA) return null;
  const end = areaOffset + area.readUInt16LE(2);
  for (let offset = areaOffset + TAG_BYTES; offset + TAG_BYTES <= end; ) {
    const tag = readFlash(bytes, offset, TAG_BYTES);
    const length = tag.readUInt16LE(2);
    offset += TAG_BYTES;
    if (tag.readUInt16LE(0) === TlvType.sha256 && length === HASH_BYTES) return toHex(readFlash(bytes, offset, length));
    offset += length;
  }
  return null;
}

/** What the application lists. It computes nothing, so a damaged or cut-off image has the hash of a whole one. */
export function statedIn({ bytes, installedHash }: Slot): (Header & { hash: string }) | null {
  const header = headerIn(bytes);
  const hash = header && (installedHash ?? statedHash(bytes, header.tlvOffset));
  return header && hash ? { ...header, hash } : null;
}

/** Null for a slot that is empty or half written. */
export function imageIn(bytes: Uint8Array): McubootImage | null {
  try {
    return parseImage(bytes);
  } catch (error) {
    if (error instanceof FormatError) return null;
    throw error;
  }
}

/** The image, if the boot loader accepts it. It has no keys, so it checks no signature and takes encrypted ones on trust. */
export function validImageIn(slot: Slot, mode: McubootMode, isUpdate: boolean): McubootImage | null {
  const image = imageIn(slot.bytes);
  if (!image || slot.installedHash) return image;
  if (image.algorithm !== 'sha256' || !(image.isEncrypted || hasTrueHash(image))) return null;
  if (image.isCompressed && !(mode === 'overwrite' && isUpdate)) return null;
  // A swap that finds no room leaves the image pending. Newer builds of MCUboot reject it here, as in the other modes.
  const isSizeChecked = !(mode === 'swap' && isUpdate);
  return isSizeChecked && image.installedBytes > maxImageBytes(mode) ? null : image;
}

/**
 * Below 0 if the first is older. By default neither Zephyr nor MCUboot looks at the build number. See `img_mgmt_vercmp`
 * in
 * https://github.com/zephyrproject-rtos/zephyr/blob/16b2b52644f1/subsys/mgmt/mcumgr/grp/img_mgmt/src/zephyr_img_mgmt.c
 */
export function compareReleases(a: string, b: string): number {
  const release = (version: string): string => version.split('.', 3).join('.');
  return compareVersions(release(a), release(b));
}
