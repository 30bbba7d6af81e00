/** MCUboot's image: a header, the firmware, then tagged values that hold its hash and its signatures. */
import { createHash } from 'node:crypto';
import { concatBytes, startsWith, toHex, viewOf } from '../../shared/bytes.ts';
import { FormatError, Reader } from '../wasm/reader.ts';

export const IMAGE_MAGIC = [0x3d, 0xb8, 0xf3, 0x96];
export const IMAGE_HEADER_BYTES = 32;
const [PROTECTED_AREA, PLAIN_AREA] = [0x6908, 0x6907];
const [ENCRYPTED, NOT_BOOTABLE] = [0x0c, 0x10];
const HASH_ALGORITHMS: Record<number, string> = { 16: 'sha256', 17: 'sha384', 18: 'sha512' };

export interface Tlv {
  type: number;
  value: Uint8Array;
}

export interface McubootImage {
  /** Without any padding behind it. */
  bytes: Uint8Array;
  /** As a device reports it: `1.2.3`, or `1.2.3.4` with a build number. */
  version: string;
  /** Its hash and its signatures are then of the clear text, and cannot be checked. */
  isEncrypted: boolean;
  isBootable: boolean;
  /** What the hash and the signatures cover. */
  region: Uint8Array;
  algorithm: string;
  /** As it is stated, in hex. */
  hash: string;
  tlvs: Tlv[];
}

export function isMcubootImage(bytes: Uint8Array): boolean {
  return startsWith(bytes, IMAGE_MAGIC);
}

function readArea(reader: Reader, magic: number): Tlv[] {
  if (reader.u16() !== magic) throw new FormatError('its hash is not where its header says');
  const area = new Reader(reader.take(reader.u16() - 4));
  const tlvs: Tlv[] = [];
  while (!area.done) tlvs.push({ type: area.u16(), value: area.take(area.u16()) });
  return tlvs;
}

export function versionIn(header: Uint8Array): string {
  const reader = new Reader(header, 20);
  const [major, minor, revision, build] = [reader.u8(), reader.u8(), reader.u16(), reader.u32()];
  return [major, minor, revision, ...(build ? [build] : [])].join('.');
}

/** Reads it without checking its hash. Throws `FormatError`. */
export function parseImage(file: Uint8Array): McubootImage {
  if (!isMcubootImage(file)) throw new FormatError('it does not start with the image signature');
  const reader = new Reader(file, 8);
  const [headerBytes, protectedBytes, bodyBytes, flags] = [reader.u16(), reader.u16(), reader.u32(), reader.u32()];
  const regionEnd = headerBytes + bodyBytes + protectedBytes;
  if (headerBytes < IMAGE_HEADER_BYTES) throw new FormatError('its header is too short');
  if (regionEnd + 4 > file.length) throw new FormatError('it is cut short');
  reader.offset = headerBytes + bodyBytes;
  const guarded = protectedBytes > 0 ? readArea(reader, PROTECTED_AREA) : [];
  if (reader.offset !== regionEnd) throw new FormatError('its protected values are not the size that its header says');
  const tlvs = [...guarded, ...readArea(reader, PLAIN_AREA)];
  const hash = tlvs.find(({ type }) => HASH_ALGORITHMS[type]);
  if (!hash) throw new FormatError('it has no hash');
  return {
    bytes: file.subarray(0, reader.offset),
    version: versionIn(file),
    isEncrypted: (flags & ENCRYPTED) !== 0,
    isBootable: (flags & NOT_BOOTABLE) === 0,
    region: file.subarray(0, regionEnd),
    algorithm: HASH_ALGORITHMS[hash.type] as string,
    hash: toHex(hash.value),
    tlvs,
  };
}

export function hasTrueHash({ algorithm, region, hash }: McubootImage): boolean {
  return createHash(algorithm).update(region).digest('hex') === hash;
}

/** Below 0 if the first is older. */
export function compareVersions(a: string, b: string): number {
  const [left = [], right = []] = [a, b].map((version) => version.split(/[.+]/).map(Number));
  return [0, 1, 2, 3].map((index) => (left[index] || 0) - (right[index] || 0)).find(Boolean) ?? 0;
}

/** With a hash, and no signature. */
export function buildImage([major = 0, minor = 0, revision = 0]: number[], body: Uint8Array): Uint8Array {
  const header = new Uint8Array(IMAGE_HEADER_BYTES);
  header.set(IMAGE_MAGIC);
  header.set([major, minor, revision, revision >> 8], 20);
  viewOf(header).setUint16(8, IMAGE_HEADER_BYTES, true);
  viewOf(header).setUint32(12, body.length, true);
  const hash = createHash('sha256').update(header).update(body).digest();
  return concatBytes([header, body, [PLAIN_AREA, PLAIN_AREA >> 8, 8 + hash.length, 0, 0x10, 0, hash.length, 0], hash]);
}
