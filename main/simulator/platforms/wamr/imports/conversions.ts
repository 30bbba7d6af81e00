import type { HostFunction, WamrImportContext, WamrImports } from './group.ts';

type Name =
  | `is${'alpha' | 'digit' | 'space' | 'xdigit' | 'upper' | 'alnum' | 'graph' | 'print'}`
  | `to${'lower' | 'upper'}`
  | 'atoi'
  | 'strtol'
  | 'strtoul';

const LONG_MAX = 2n ** 63n - 1n;
const ULONG_MAX = 2n ** 64n - 1n;

function matching(pattern: RegExp): (code: number) => boolean {
  return (code) => code < 0x80 && pattern.test(String.fromCharCode(code));
}

const isUpper = matching(/[A-Z]/);
const isLower = matching(/[a-z]/);

/** Base 0 asks for the one that the digits show: a leading zero means octal. */
function baseOf(askedBase: number, firstDigit: string | undefined): number {
  if (askedBase !== 0) return askedBase;
  return firstDigit === '0' ? 8 : 10;
}

/** A number that is out of range gives the nearest limit. */
function saturate(magnitude: bigint, isNegative: boolean, signed: boolean): bigint {
  if (!signed && magnitude > ULONG_MAX) return ULONG_MAX;
  if (signed && magnitude > LONG_MAX) return isNegative ? -LONG_MAX - 1n : LONG_MAX;
  return isNegative ? -magnitude : magnitude;
}

/** As C reads it, in the 64 bits of the reference device, which then hands the applet the low 32. */
function parseInteger(text: string, askedBase: number, signed: boolean): { value: number; length: number } {
  const [lead = '', sign] = /^[ \t-\r]*([+-]?)/.exec(text) ?? [];
  const hexPrefix = (askedBase === 0 || askedBase === 16) && /^0x[\da-f]/i.test(text.slice(lead.length));
  const base = hexPrefix ? 16 : baseOf(askedBase, text[lead.length]);
  const start = lead.length + (hexPrefix ? 2 : 0);
  let magnitude = 0n;
  let end = start;
  for (; end < text.length; end++) {
    const digit = Number.parseInt(text.charAt(end), base);
    if (Number.isNaN(digit)) break;
    if (magnitude <= ULONG_MAX) magnitude = magnitude * BigInt(base) + BigInt(digit);
  }
  const value = saturate(magnitude, sign === '-', signed);
  return { value: Number(BigInt.asIntN(32, value)), length: end > start ? end : 0 };
}

export function conversionImports({ memory }: WamrImportContext): WamrImports<Name> {
  const toInteger =
    (signed: boolean): HostFunction =>
    (text, end, base) => {
      const { value, length } = parseInteger(memory.string(text), base, signed);
      // A device stores the end even through a null pointer. See `strtol_wrapper` in
      // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/libraries/libc-builtin/libc_builtin_wrapper.c
      memory.bytes(end, 4).writeUint32LE(text + length);
      return value;
    };
  return {
    atoi: (text) => parseInteger(memory.string(text), 10, true).value,
    strtol: toInteger(true),
    strtoul: toInteger(false),
    isalpha: matching(/[a-z]/i),
    isdigit: matching(/\d/),
    isspace: matching(/\s/),
    isxdigit: matching(/[\da-f]/i),
    isupper: isUpper,
    isalnum: matching(/[\da-z]/i),
    isgraph: matching(/[!-~]/),
    isprint: matching(/[ -~]/),
    tolower: (code) => (isUpper(code) ? code + 32 : code),
    toupper: (code) => (isLower(code) ? code - 32 : code),
  };
}
