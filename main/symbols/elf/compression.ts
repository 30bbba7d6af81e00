import { inflateSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import { viewOf } from '../../../shared/bytes.ts';
import { messageOf } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { FormatError, Reader } from '../../wasm/reader.ts';

const ZLIB = 1;
const ZSTD = 2;
/** About the most that zlib can achieve, and far more than any debug section does. */
const MAX_RATIO = 1032;

function readHeader(reader: Reader, style: 'gnu' | number): { method: number; size: number } {
  if (style === 'gnu') return { method: ZLIB, size: Number(viewOf(reader.take(12)).getBigUint64(4)) };
  const method = reader.uint(style) % 2 ** 32;
  const size = reader.uint(style);
  // Its alignment.
  reader.uint(style);
  return { method, size };
}

/** `style` is `gnu` for a `.zdebug_` section, and otherwise the size of the file's words. */
export function inflateSection(name: string, stored: Uint8Array, style: 'gnu' | number): Uint8Array {
  const reader = new Reader(stored);
  const { method, size } = readHeader(reader, style);
  const packed = stored.subarray(reader.offset);
  if (size > Math.min(LIMITS.moduleBytes, packed.length * MAX_RATIO))
    throw new FormatError(`${name} claims an impossible size`);
  if (method !== ZLIB && method !== ZSTD)
    throw new FormatError(`${name} is compressed by the unknown method ${method}`);
  try {
    return method === ZLIB ? inflateSync(packed, { maxOutputLength: size }) : unzstd(packed, new Uint8Array(size));
  } catch (error) {
    throw new FormatError(`${name} cannot be decompressed (${messageOf(error)})`);
  }
}
