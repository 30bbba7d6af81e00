/** The attribute container: a tag and a flat list of typed values. Little-endian, unlike the packet around it. */
import { concatBytes, fromUtf8, toUtf8, viewOf } from '../../../shared/bytes.ts';
import type { Attribute, AttributeType, AttributeValue, IntegerType } from '../../../shared/model/messages.ts';
import { FormatError, Reader } from '../../wasm/reader.ts';

export interface Container {
  tag: string;
  attributes: Attribute[];
}

/** Counts and the lengths of text are 16 bits, and a length includes the NUL. */
export const MAX_ATTRIBUTES = 0xffff;
export const MAX_TEXT_BYTES = 0xfffe;

const TYPE_CODES: Record<AttributeType, number> = {
  int8: 0,
  int16: 1,
  int32: 2,
  int64: 3,
  uint8: 4,
  uint16: 5,
  uint32: 6,
  uint64: 7,
  float32: 10,
  float64: 11,
  bool: 12,
  string: 13,
  bytes: 14,
};
const TYPES_BY_CODE = new Map(Object.entries(TYPE_CODES).map(([type, code]) => [code, type as AttributeType]));

const FLAGS_BYTES = 2;
/**
 * Upstream allocates in steps of this much, and sends the unused tail too. We send the same bytes. See
 * `attr_container_set_attr` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/app-native-shared/attr_container.c
 */
const SPARE_BYTES = 100;

/** The low two bits of a scalar's code are the logarithm of its size. */
function scalarBytes(type: AttributeType): number {
  return 2 ** (TYPE_CODES[type] % 4);
}

export function integerRange(type: IntegerType): [min: bigint, max: bigint] {
  const span = 1n << BigInt(8 * scalarBytes(type));
  return type.startsWith('u') ? [0n, span - 1n] : [-span / 2n, span / 2n - 1n];
}

function littleEndian(value: number | bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigUint64(0, BigInt(value), true);
  return bytes.subarray(0, size);
}

function encodeText(text: string): Uint8Array {
  const bytes = toUtf8(`${text}\0`);
  return concatBytes([littleEndian(bytes.length, 2), bytes]);
}

function encodeValue({ type, value }: Attribute): Uint8Array {
  if (Array.isArray(value)) return concatBytes([littleEndian(value.length, 4), value]);
  if (type === 'string') return encodeText(String(value));
  if (type !== 'float32' && type !== 'float64') return littleEndian(BigInt(value), scalarBytes(type));
  const bytes = new Uint8Array(scalarBytes(type));
  if (type === 'float32') viewOf(bytes).setFloat32(0, Number(value), true);
  else viewOf(bytes).setFloat64(0, Number(value), true);
  return bytes;
}

/** The values must already fit their types. */
export function encodeContainer({ tag, attributes }: Container): Uint8Array {
  const tagField = encodeText(tag);
  const entries = attributes.map((entry) =>
    concatBytes([encodeText(entry.key), [TYPE_CODES[entry.type]], encodeValue(entry)]),
  );
  let used = 4 + tagField.length + 2;
  let total = 4 + tagField.length + SPARE_BYTES;
  for (const { length } of entries) {
    if (used + length > total) total += length + SPARE_BYTES;
    used += length;
  }
  const head = [new Uint8Array(FLAGS_BYTES), littleEndian(total, 4), tagField, littleEndian(entries.length, 2)];
  return concatBytes([...head, ...entries, new Uint8Array(total - used)]);
}

function readText(reader: Reader): string {
  const bytes = reader.take(reader.u16());
  if (bytes.at(-1) !== 0) throw new FormatError('text does not end in NUL');
  return fromUtf8(bytes.subarray(0, -1));
}

/** The fewest digits that give this float32 back: 0.1, not 0.10000000149011612. */
function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

function readValue(reader: Reader, type: AttributeType): AttributeValue {
  if (type === 'string') return readText(reader);
  if (type === 'bytes') return Array.from(reader.take(reader.u32()));
  if (type === 'bool') return reader.u8() !== 0;
  const bytes = reader.take(scalarBytes(type));
  if (type === 'float32' || type === 'float64') {
    const view = viewOf(bytes);
    const value = type === 'float32' ? shortestFloat32(view.getFloat32(0, true)) : view.getFloat64(0, true);
    return Number.isFinite(value) ? value : String(value);
  }
  const unsigned = bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  const value = type.startsWith('u') ? unsigned : BigInt.asIntN(8 * bytes.length, unsigned);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** Null if the bytes are not a container. The spare tail is never read: upstream does not clear it after it has grown. */
export function decodeContainer(bytes: Uint8Array): Container | null {
  try {
    const total = new Reader(bytes, FLAGS_BYTES).u32();
    const reader = new Reader(bytes, FLAGS_BYTES + 4, FLAGS_BYTES + total);
    const tag = readText(reader);
    const attributes = Array.from({ length: reader.u16() }, (): Attribute => {
      const key = readText(reader);
      const type = TYPES_BY_CODE.get(reader.u8());
      if (!type) throw new FormatError('unknown attribute type');
      return { key, type, value: readValue(reader, type) };
    });
    return { tag, attributes };
  } catch (error) {
    if (error instanceof FormatError) return null;
    throw error;
  }
}

export function valuesOf(container: Container | null): Record<string, AttributeValue> {
  return Object.fromEntries(container?.attributes.map(({ key, value }) => [key, value]) ?? []);
}
