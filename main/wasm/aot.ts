import { fromUtf8, startsWith, viewOf } from '../../shared/bytes.ts';
import type { AotTarget, SectionSize } from '../../shared/model/applets.ts';
import { hex, plural } from '../../shared/units.ts';
import { FormatError, Reader } from './reader.ts';

const AOT_MAGIC = [0x00, 0x61, 0x6f, 0x74];
/** By id. Each is required. */
const SECTION_NAMES = ['target', 'initial data', 'code', 'functions', 'exports', 'relocations'];
const CUSTOM_SECTION = 100;
const HEADER_BYTES = 8;

/**
 * The size of the target's section tells WAMR 1 from WAMR 2, which may give the same version. See `AOTTargetInfo` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-2.0.0/core/iwasm/aot/aot_runtime.h
 */
const SHORT_TARGET_BYTES = 36;
const LONG_TARGET_BYTES = 48;
const NAME_BYTES = 16;
const RELEASES: Record<number, string> = { 3: 'WAMR 2.0 to 2.2', 4: 'WAMR 2.3.0 to 2.4.0', 5: 'WAMR 2.4.1 to 2.4.5' };
const FEATURES = ['SIMD', 'bulk memory', 'threads', 'reference types', 'GC', 'exceptions'];
const EXECUTE_IN_PLACE = 4;

/** Whether it is a file from WAMR's ahead-of-time compiler. */
export function isAot(bytes: Uint8Array): boolean {
  return startsWith(bytes, AOT_MAGIC);
}

function runtimeOf(version: number, hasLongTarget: boolean): string {
  if (!hasLongTarget) return version === 3 ? 'WAMR 1.x' : 'a WAMR before 1.0';
  if (version > 5) return 'a WAMR after 2.4.5';
  return RELEASES[version] ?? 'an unknown WAMR';
}

function readTarget(version: number, section: Uint8Array): AotTarget {
  if (section.length !== SHORT_TARGET_BYTES && section.length !== LONG_TARGET_BYTES)
    throw new FormatError(`its target takes ${plural(section.length, 'byte')}, which no known wamrc writes`);
  const view = viewOf(section);
  const isLong = section.length === LONG_TARGET_BYTES;
  const objectType = view.getUint16(0, true);
  const featureBits = view.getUint32(16, true);

  return {
    version,
    runtime: runtimeOf(version, isLong),
    architecture: fromUtf8(section.subarray(-NAME_BYTES)).split('\0')[0] as string,
    bits: objectType & 2 ? 64 : 32,
    byteOrder: objectType & 1 ? 'big-endian' : 'little-endian',
    executesInPlace: view.getUint16(4, true) === EXECUTE_IN_PLACE,
    features: isLong ? FEATURES.filter((_, bit) => featureBits & (1 << bit)) : null,
  };
}

/** Checks that an AOT file is whole, and reads what it was compiled for. The rest is for the device to judge. */
export function readAot(bytes: Uint8Array): { target: AotTarget; sections: SectionSize[] } {
  const reader = new Reader(bytes, AOT_MAGIC.length);
  const version = reader.u32();
  const sections: (SectionSize & { contents: Uint8Array })[] = [];
  while (!reader.done) {
    const paddingToWord = -reader.offset & 3;
    reader.skip(paddingToWord);
    const id = reader.u32();
    const size = reader.u32();
    const name = id === CUSTOM_SECTION ? 'custom' : SECTION_NAMES[id];
    const missing = reader.offset + size - bytes.length;
    if (missing > 0) throw new FormatError(`it is cut short: section ${id} lacks ${plural(missing, 'byte')}`);
    if (size === 0 || !name)
      throw new FormatError(`the section before ${hex(reader.offset)} is empty or of an unknown kind`);
    sections.push({ name, size: HEADER_BYTES + size, isSent: true, contents: reader.take(size) });
  }
  const [target] = SECTION_NAMES.map((name, id) => {
    const section = sections.find((each) => each.name === name);
    if (!section) throw new FormatError(`it is cut short: section ${id} is missing`);
    return section.contents;
  });
  return {
    target: readTarget(version, target as Uint8Array),
    sections: sections.map(({ contents: _, ...size }) => size),
  };
}
