/**
 * JSON as users write it for a request. Plain values mean what they do to host_tool: a number is a float64 and an array
 * is bytes. `{"level": {"int32": 3}}` asks for a type, which host_tool cannot. See `json2attr` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/test-tools/host-tool/src/host_tool_utils.c
 */
import { fromHex, toUtf8 } from '../../../shared/bytes.ts';
import { DockError, messageOf } from '../../../shared/errors.ts';
import {
  ATTRIBUTE_TYPES,
  type Attribute,
  type AttributeType,
  type AttributeValue,
  type IntegerType,
} from '../../../shared/model/messages.ts';
import { integerRange, MAX_ATTRIBUTES, MAX_TEXT_BYTES } from './container.ts';

const TYPE_HINT = `Give a type as in {"level": {"int32": 3}}. The types are ${ATTRIBUTE_TYPES.join(', ')}.`;

function fitsText(text: string): boolean {
  return !text.includes('\0') && toUtf8(text).length <= MAX_TEXT_BYTES;
}

function toInteger(type: IntegerType, value: unknown): AttributeValue | undefined {
  // Beyond 2^53, JSON.parse has already rounded a number, so only a string is exact.
  const exact = typeof value === 'string' ? /^(-?\d+|0x[\da-f]+)$/i.test(value) : Number.isSafeInteger(value);
  if (!exact) return undefined;
  const integer = BigInt(value as string | number);
  const [min, max] = integerRange(type);
  if (integer < min || integer > max) return undefined;
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

function toBytes(value: unknown): number[] | undefined {
  const items: unknown = typeof value === 'string' ? fromHex(value) : value;
  if (items instanceof Uint8Array) return Array.from(items);
  // host_tool prints bytes as signed numbers, so both readings are taken.
  const isByte = (item: number): boolean => Number.isInteger(item) && item >= -128 && item <= 255;
  return Array.isArray(items) && items.every(isByte) ? items.map((item) => item & 0xff) : undefined;
}

function toFloat(type: 'float32' | 'float64', value: unknown): AttributeValue | undefined {
  if (typeof value === 'string') return /^(NaN|-?Infinity)$/.test(value) ? value : undefined;
  if (typeof value !== 'number') return undefined;
  return Number.isFinite(type === 'float32' ? Math.fround(value) : value) ? value : undefined;
}

/** The value, or undefined if it does not fit; and what would have fitted. */
function convert(type: AttributeType, value: unknown): [AttributeValue | undefined, string] {
  switch (type) {
    case 'bool':
      return [typeof value === 'boolean' ? value : undefined, 'true or false'];
    case 'string':
      return [
        typeof value === 'string' && fitsText(value) ? value : undefined,
        `text of up to ${MAX_TEXT_BYTES} bytes with no NUL`,
      ];
    case 'bytes':
      return [toBytes(value), 'a list of whole numbers from -128 to 255, or a string of hex'];
    case 'float32':
    case 'float64':
      return [toFloat(type, value), 'a number within its range, or "NaN", "Infinity" or "-Infinity"'];
    default: {
      const [min, max] = integerRange(type);
      const quoting = type.endsWith('64') ? ', in quotes if it is beyond 2^53' : '';
      return [toInteger(type, value), `a whole number from ${min} to ${max}${quoting}`];
    }
  }
}

/** Null for what a container cannot hold. */
function typeOf(key: string, value: unknown): [AttributeType, unknown] | null {
  if (typeof value === 'number') return ['float64', value];
  if (typeof value === 'boolean') return ['bool', value];
  if (typeof value === 'string') return ['string', value];
  if (Array.isArray(value)) return ['bytes', value];
  const [first, ...others] = Object.entries(value ?? {});
  if (!first || others.length > 0) return null;
  const type = ATTRIBUTE_TYPES.find((name) => name === first[0].toLowerCase());
  if (type) return [type, first[1]];
  if (!/^(u?int\d*|[iuf]\d+|float\d*|double|boolean)$/i.test(first[0])) return null;
  throw new DockError('bad-payload', `"${key}" asks for the unknown type "${first[0]}".`, TYPE_HINT);
}

function parseObject(json: string): object {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    throw new DockError(
      'bad-payload',
      `The payload is not valid JSON: ${messageOf(error)}.`,
      'Correct it, or send it as raw bytes.',
      { cause: error },
    );
  }
  if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return parsed;
  throw new DockError(
    'bad-payload',
    'The payload is not a JSON object.',
    'Write it as in {"level": 3}, or send it as raw bytes.',
  );
}

export function attributesFromJson(json: string): { attributes: Attribute[]; warnings: string[] } {
  const attributes: Attribute[] = [];
  const warnings: string[] = [];
  for (const [key, written] of Object.entries(parseObject(json))) {
    if (!key || !fitsText(key)) {
      throw new DockError('bad-payload', 'A key is empty, holds a NUL or is too long.', 'Give it another name.');
    }
    const typed = typeOf(key, written);
    if (!typed) {
      warnings.push(`"${key}" was not sent: an attribute cannot be ${written === null ? 'null' : 'an object'}.`);
      continue;
    }
    const [type] = typed;
    const [value, expected] = convert(...typed);
    if (value === undefined)
      throw new DockError('bad-payload', `"${key}" does not fit the type ${type}.`, `Give ${expected}.`);
    attributes.push({ key, type, value });
  }
  if (attributes.length > MAX_ATTRIBUTES) {
    throw new DockError(
      'bad-payload',
      `The payload has more than ${MAX_ATTRIBUTES} keys.`,
      'Split it over several requests.',
    );
  }
  return { attributes, warnings };
}
