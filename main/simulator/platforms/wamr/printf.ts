/**
 * `printf` as WAMR's built-in libc has it on Linux. Strings here hold one character for each byte. See `_vprintf_wa` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/libraries/libc-builtin/libc_builtin_wrapper.c
 */

import { alignUp } from '../../memory/allocator.ts';
import type { GuestMemory } from '../../memory/guest-memory.ts';
import { formatFloat } from './printf-float.ts';

const DIRECTIVE = /%([-+ #0]*)(\d*)(?:\.(\d*))?(hh|h|ll|l|j|z|t)?(.?)/gs;
const INTEGER_BITS: Record<string, number> = { hh: 8, h: 16, ll: 64, j: 64 };
const RADIXES: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

/** The device formats each value into a buffer with this much room, beyond a string's own length. */
const VALUE_ROOM = 63;
/** Wider than anything that is kept, so that a huge width costs nothing. */
const MAX_WIDTH = 4096;

interface Directive {
  flags: string;
  width: number;
  precision: number | null;
}

/** The packed arguments of a variadic call. */
class Arguments {
  constructor(
    private readonly memory: GuestMemory,
    private address: number,
  ) {}

  next(size: 4 | 8): Buffer {
    this.address = alignUp(this.address, size) + size;
    return this.memory.bytes(this.address - size, size);
  }

  word(): number {
    return this.next(4).readUint32LE();
  }
}

function pad({ flags, width }: Directive, prefix: string, body: string, zeroesAllowed: boolean): string {
  if (flags.includes('-')) return (prefix + body).padEnd(width);
  if (flags.includes('0') && zeroesAllowed) return prefix + body.padStart(width - prefix.length, '0');
  return (prefix + body).padStart(width);
}

function signOf({ flags }: Directive, negative: boolean): string {
  if (negative) return '-';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

function formatInteger(directive: Directive, conversion: string, bits: number, raw: bigint): string {
  const { flags, precision } = directive;
  const signed = conversion === 'd' || conversion === 'i';
  const value = signed ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
  const magnitude = (value < 0n ? -value : value).toString(RADIXES[conversion]);
  let digits = value === 0n && precision === 0 ? '' : magnitude.padStart(precision ?? 0, '0');
  let prefix = signed ? signOf(directive, value < 0n) : '';
  if (flags.includes('#') && conversion === 'o' && !digits.startsWith('0')) digits = `0${digits}`;
  if (flags.includes('#') && RADIXES[conversion] === 16 && value !== 0n) prefix = '0x';
  const text = pad(directive, prefix, digits, precision === null);
  return conversion === 'X' ? text.toUpperCase() : text;
}

function formatNumber(directive: Directive, length: string, conversion: string, values: Arguments): string | null {
  if (conversion in RADIXES) {
    const bits = INTEGER_BITS[length] ?? 32;
    const raw = bits === 64 ? values.next(8).readBigUint64LE() : BigInt(values.word());
    return formatInteger(directive, conversion, bits, raw);
  }
  if (conversion === 'c') return pad(directive, '', String.fromCharCode(values.word() & 0xff), false);
  if (conversion === 'p') {
    const address = values.word();
    return address
      ? formatInteger({ ...directive, flags: `${directive.flags}#` }, 'x', 32, BigInt(address))
      : pad(directive, '', '(nil)', false);
  }
  if (!/[efg]/i.test(conversion)) return null;
  const bytes = values.next(8);
  const value = bytes.readDoubleLE();
  const body = formatFloat(
    Math.abs(value),
    conversion.toLowerCase(),
    directive.precision ?? 6,
    directive.flags.includes('#'),
  );
  // The sign bit is read itself, so that -0 and a negative NaN keep their sign.
  const isNegative = bytes.readInt8(7) < 0;
  const text = pad(directive, signOf(directive, isNegative), body, Number.isFinite(value));
  const isUpperCase = conversion < 'a';
  return isUpperCase ? text.toUpperCase() : text;
}

export function formatString(memory: GuestMemory, format: number, firstArgument: number): string {
  const values = new Arguments(memory, firstArgument);
  const bounded = (digits: string): number => Math.min(Number(digits), MAX_WIDTH);
  const expand = (
    _: string,
    flags: string,
    width: string,
    precision: string | undefined,
    length = '',
    conversion = '',
  ): string => {
    const directive = { flags, width: bounded(width), precision: precision === undefined ? null : bounded(precision) };
    if (conversion === '%') return '%';
    if (conversion === 'n' || conversion === '') return '';
    if (conversion === 's') {
      const address = values.word();
      const whole = address ? memory.string(address) : '(null)';
      const shown = precision === undefined ? whole : whole.slice(0, Number(precision));
      return pad(directive, '', shown, false).slice(0, (address ? whole.length : 0) + VALUE_ROOM);
    }
    // An unknown conversion, `*` among them, is printed and takes no argument.
    return formatNumber(directive, length, conversion, values)?.slice(0, VALUE_ROOM) ?? `%${conversion}`;
  };
  return memory.string(format).replace(DIRECTIVE, expand);
}
