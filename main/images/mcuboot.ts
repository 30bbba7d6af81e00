import { createHash } from 'node:crypto';
import { concatBytes, startsWith, toHex, viewOf } from '../../shared/bytes.ts';
import { FormatError, Reader } from '../wasm/reader.ts';

export const IMAGE_MAGIC = [0x3d, 0xb8, 0xf3, 0x96];
export const IMAGE_HEADER_BYTES = 32;
const VERSION_OFFSET = 20;
const PROTECTED_AREA = 0x6908;
const PLAIN_AREA = 0x6907;
const AREA_HEADER_BYTES = 4;
/** The last bytes of a slot that has a trailer. */
export const TRAILER_MAGIC: readonly number[] = [...Buffer.from('77c295f360d2ef7f3552500f2cb67980', 'hex')];
const HASH_ALGORITHMS: Record<number, string> = { 16: 'sha256', 17: 'sha384', 18: 'sha512' };

export const ImageFlag = {
  encrypted: 0x0c,
  notBootable: 0x10,
  ramLoad: 0x20,
  romFixed: 0x100,
  compressed: 0xe00,
} as const;
export const TlvType = { sha256: 0x10, dependency: 0x40, unpackedSize: 0x70, unpackedHash: 0x71 } as const;

export interface Tlv {
  type: number;
  value: Uint8Array;
}

/** The boot loader takes the image only if the other one has at least this version. */
export interface Dependency {
  image: number;
  version: string;
}

export interface McubootImage {
  /** Without any padding behind it. */
  bytes: Uint8Array;
  /** The whole file, if it is padded to its slot and ends in a trailer. */
  withTrailer: Uint8Array | null;
  /** As a device reports it: `1.2.3`, or `1.2.3.4` with a build number. */
  version: string;
  /** Its hash and its signatures are then of the clear text, and cannot be checked. */
  isEncrypted: boolean;
  isBootable: boolean;
  isCompressed: boolean;
  /** It is copied to RAM at each boot, and runs from there. */
  isRamLoad: boolean;
  /** The offset in flash of the only slot that it can run from, if its header says. */
  fixedAddress: number | null;
  headerBytes: number;
  /** What the hash and the signatures cover. */
  region: Uint8Array;
  algorithm: string;
  /** As it is stated, in hex. */
  hash: string;
  /** The hash that a device lists once it runs the image. A compressed one is unpacked by then, and has another. */
  installedHash: string;
  /** The room that it takes by then. */
  installedBytes: number;
  dependencies: Dependency[];
  tlvs: Tlv[];
}

export function isMcubootImage(bytes: Uint8Array): boolean {
  return startsWith(bytes, IMAGE_MAGIC);
}

function readArea(reader: Reader, magic: number): Tlv[] {
  if (reader.u16() !== magic) throw new FormatError('its hash is not where its header says');
  const area = new Reader(reader.take(reader.u16() - AREA_HEADER_BYTES));
  const tlvs: Tlv[] = [];
  while (!area.done) tlvs.push({ type: area.u16(), value: area.take(area.u16()) });
  return tlvs;
}

function readVersion(reader: Reader): string {
  const parts = [reader.u8(), reader.u8(), reader.u16()];
  const build = reader.u32();
  return (build ? [...parts, build] : parts).join('.');
}

export function versionIn(header: Uint8Array): string {
  return readVersion(new Reader(header, VERSION_OFFSET));
}

function readDependency({ value }: Tlv): Dependency {
  return { image: new Reader(value).u8(), version: readVersion(new Reader(value, 4)) };
}

/** Reads it without checking its hash. Throws `FormatError`. */
export function parseImage(file: Uint8Array): McubootImage {
  if (!isMcubootImage(file)) throw new FormatError('it does not start with the image signature');
  const reader = new Reader(file, IMAGE_MAGIC.length);
  const loadAddress = reader.u32();
  const headerBytes = reader.u16();
  const protectedBytes = reader.u16();
  const bodyBytes = reader.u32();
  const flags = reader.u32();
  const regionEnd = headerBytes + bodyBytes + protectedBytes;
  if (headerBytes < IMAGE_HEADER_BYTES) throw new FormatError('its header is too short');
  if (regionEnd + AREA_HEADER_BYTES > file.length) throw new FormatError('it is cut short');
  reader.offset = headerBytes + bodyBytes;
  const guarded = protectedBytes > 0 ? readArea(reader, PROTECTED_AREA) : [];
  if (reader.offset !== regionEnd) throw new FormatError('its protected values are not the size that its header says');
  const tlvs = [...guarded, ...readArea(reader, PLAIN_AREA)];
  const hash = tlvs.find(({ type }) => HASH_ALGORITHMS[type]);
  if (!hash) throw new FormatError('it has no hash');
  const isCompressed = (flags & ImageFlag.compressed) !== 0;
  const unpacked = (wanted: number): Uint8Array | undefined =>
    isCompressed ? tlvs.find(({ type }) => type === wanted)?.value : undefined;
  const unpackedSize = unpacked(TlvType.unpackedSize);
  return {
    bytes: file.subarray(0, reader.offset),
    withTrailer: endsInTrailer(file.subarray(reader.offset)) ? file : null,
    version: versionIn(file),
    isEncrypted: (flags & ImageFlag.encrypted) !== 0,
    isBootable: (flags & ImageFlag.notBootable) === 0,
    isCompressed,
    isRamLoad: (flags & ImageFlag.ramLoad) !== 0,
    fixedAddress: flags & ImageFlag.romFixed ? loadAddress : null,
    headerBytes,
    region: file.subarray(0, regionEnd),
    algorithm: HASH_ALGORITHMS[hash.type] as string,
    hash: toHex(hash.value),
    installedHash: toHex(unpacked(TlvType.unpackedHash) ?? hash.value),
    installedBytes: reader.offset + (unpackedSize ? new Reader(unpackedSize).u32() - bodyBytes : 0),
    dependencies: guarded.filter(({ type }) => type === TlvType.dependency).map(readDependency),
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

/** As the boot loader compares them, which by default ignores the build number. */
export function compareReleases(a: string, b: string): number {
  const release = (version: string): string => version.split(/[.+]/).slice(0, 3).join('.');
  return compareVersions(release(a), release(b));
}

/** Where an Arm image starts to run, from its vector table. Null if that cannot be read. */
export function resetVectorOf({ bytes, headerBytes, isEncrypted, isCompressed }: McubootImage): number | null {
  if (isEncrypted || isCompressed || bytes.length < headerBytes + 8) return null;
  return viewOf(bytes).getUint32(headerBytes + 4, true);
}

/** That core of an nRF5340 has its stack and its code at addresses that no application has together. */
export function isForNetworkCore(image: McubootImage): boolean {
  const resetVector = resetVectorOf(image);
  if (resetVector === null) return false;
  const stackPointer = viewOf(image.bytes).getUint32(image.headerBytes, true);
  const isIn = (address: number, start: number, length: number): boolean =>
    address >= start && address <= start + length;
  return isIn(resetVector, 0x0100_0000, 256 * 1024) && isIn(stackPointer, 0x2100_0000, 64 * 1024);
}

export interface BuildOptions {
  flags?: number;
  loadAddress?: number;
  protectedTlvs?: Tlv[];
}

function littleEndian16(value: number): number[] {
  return [value & 0xff, value >> 8];
}

function encodeArea(magic: number, tlvs: Tlv[]): Uint8Array {
  const entries = tlvs.flatMap(({ type, value }) => [littleEndian16(type), littleEndian16(value.length), value]);
  const contents = concatBytes(entries);
  return concatBytes([littleEndian16(magic), littleEndian16(AREA_HEADER_BYTES + contents.length), contents]);
}

/** With a hash, and no signature. */
export function buildImage(
  [major = 0, minor = 0, revision = 0]: number[],
  body: Uint8Array,
  { flags = 0, loadAddress = 0, protectedTlvs = [] }: BuildOptions = {},
): Uint8Array {
  const guarded = protectedTlvs.length > 0 ? encodeArea(PROTECTED_AREA, protectedTlvs) : new Uint8Array();
  const header = new Uint8Array(IMAGE_HEADER_BYTES);
  const view = viewOf(header);
  header.set(IMAGE_MAGIC);
  view.setUint32(4, loadAddress, true);
  view.setUint16(8, IMAGE_HEADER_BYTES, true);
  view.setUint16(10, guarded.length, true);
  view.setUint32(12, body.length, true);
  view.setUint32(16, flags, true);
  header.set([major, minor, ...littleEndian16(revision)], VERSION_OFFSET);
  const region = concatBytes([header, body, guarded]);
  const hash = createHash('sha256').update(region).digest();
  return concatBytes([region, encodeArea(PLAIN_AREA, [{ type: TlvType.sha256, value: hash }])]);
}

function endsInTrailer(slot: Uint8Array): boolean {
  return startsWith(slot.subarray(-TRAILER_MAGIC.length), TRAILER_MAGIC);
}
