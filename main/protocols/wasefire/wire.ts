/**
 * Wasefire's encoding: no names, no padding, and exactly one encoding for each value. Decoding fails as a device does.
 * https://github.com/google/wasefire/blob/9baa260c/crates/wire/src/lib.rs
 */
import { concatBytes, fromUtf8, toUtf8 } from '../../../shared/bytes.ts';
import { encodeUleb } from '../../wasm/sections.ts';
import { check, WasefireError } from './errors.ts';

class Input {
  offset = 0;

  constructor(readonly bytes: Uint8Array) {}

  take(count: number): Uint8Array {
    check(this.offset + count <= this.bytes.length, 'User:InvalidLength');
    this.offset += count;
    return this.bytes.subarray(this.offset - count, this.offset);
  }
}

export interface Codec<T> {
  write(value: T): ArrayLike<number>[];
  read(input: Input): T;
}

export type ValueOf<C> = C extends Codec<infer T> ? T : never;

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  return concatBytes(codec.write(value));
}

export function decode<T>(codec: Codec<T>, message: Uint8Array): T {
  const input = new Input(message);
  const value = codec.read(input);
  check(input.offset === message.length, 'User:InvalidLength');
  return value;
}

export const unit: Codec<null> = { write: () => [], read: () => null };

const u8: Codec<number> = { write: (value) => [[value]], read: (input) => input.take(1)[0] as number };

function varint(bits: number): Codec<number> {
  return {
    write: (value) => [encodeUleb(value)],
    read(input) {
      for (let value = 0, shift = 0; ; shift += 7) {
        const byte = u8.read(input);
        value += (byte & 0x7f) * 2 ** shift;
        const isLastPossible = shift + 7 >= bits;
        const isPadded = byte === 0 && shift > 0;
        const isTooLong = isLastPossible && byte > 0x7f;
        check(!isPadded && !isTooLong && value < 2 ** bits, 'User:InvalidArgument');
        if (byte < 0x80) return value;
      }
    },
  };
}

export const u32 = varint(32);

function mapped<A, B>(codec: Codec<A>, from: (stored: A) => B, to: (value: B) => A): Codec<B> {
  return { write: (value) => codec.write(to(value)), read: (input) => from(codec.read(input)) };
}

/** An enum with no fields. */
export function oneOf<const T>(values: readonly T[], tag: Codec<number> = u32): Codec<T> {
  const at = (index: number): T => {
    check(index < values.length, 'User:InvalidArgument');
    return values[index] as T;
  };
  return mapped(tag, at, (value) => values.indexOf(value));
}

export const bool = oneOf([false, true], u8);

export const bytes: Codec<Uint8Array> = {
  write: (value) => [...u32.write(value.length), value],
  read: (input) => input.take(u32.read(input)),
};

/** Printable ASCII with no space. It may be empty. */
export function isName(text: string): boolean {
  return /^[!-~]*$/.test(text);
}

export const name = mapped(
  bytes,
  (stored) => {
    const text = fromUtf8(stored);
    check(isName(text), 'User:InvalidArgument');
    return text;
  },
  toUtf8,
);

type Fields = Record<string, Codec<unknown>>;
type StructOf<F extends Fields> = { [Key in keyof F]: ValueOf<F[Key]> };

export function struct<F extends Fields>(fields: F): Codec<StructOf<F>> {
  const entries = Object.entries(fields);
  return {
    write: (value) => entries.flatMap(([key, codec]) => codec.write(value[key])),
    read: (input) => Object.fromEntries(entries.map(([key, codec]) => [key, codec.read(input)])) as StructOf<F>,
  };
}

export type Variant<F extends Fields> = { [Kind in keyof F]: { kind: Kind; value: ValueOf<F[Kind]> } }[keyof F];

/** An enum with fields. Tags count from 0 in the order given; those not `allowed` are as unknown as any other. */
export function variants<F extends Fields>(
  cases: F,
  allowed: (kind: keyof F) => boolean = () => true,
): Codec<Variant<F>> {
  const tag = oneOf<keyof F>(Object.keys(cases));
  return {
    write: ({ kind, value }) => [...tag.write(kind), ...(cases[kind] as Codec<unknown>).write(value)],
    read(input) {
      const kind = tag.read(input);
      check(allowed(kind), 'User:InvalidArgument');
      return { kind, value: (cases[kind] as Codec<unknown>).read(input) } as Variant<F>;
    },
  };
}

export function option<T>(codec: Codec<T>): Codec<T | null> {
  return {
    write: (value) => (value === null ? [[0]] : [[1], ...codec.write(value)]),
    read: (input) => (bool.read(input) ? codec.read(input) : null),
  };
}

const error = mapped(
  struct({ space: u8, code: varint(16) }),
  ({ space, code }) => new WasefireError(space, code),
  (value) => value,
);

export function result<T>(codec: Codec<T>): Codec<T | WasefireError> {
  return {
    write: (value) => (value instanceof WasefireError ? [[1], ...error.write(value)] : [[0], ...codec.write(value)]),
    read: (input) => (bool.read(input) ? error.read(input) : codec.read(input)),
  };
}
