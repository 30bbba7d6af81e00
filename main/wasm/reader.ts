import { fromUtf8 } from '../../shared/bytes.ts';
import { hex } from '../../shared/units.ts';

/** The bytes do not follow their format. Callers that know the file's name turn it into a message for users. */
export class FormatError extends Error {}

function endsEarly(end: number): FormatError {
  return new FormatError(`data ends early at ${hex(end)}`);
}

/** An unsigned little-endian integer of any width; exact up to 2^53. */
export function uintAt(bytes: Uint8Array, start: number, size: number): number {
  if (!(start + size <= bytes.length)) throw endsEarly(bytes.length);
  let value = 0;
  for (let at = start + size - 1; at >= start; at--) value = value * 256 + (bytes[at] as number);
  return value;
}

/** UTF-8 up to a NUL. */
export function cStringAt(bytes: Uint8Array, start: number): string {
  const end = Uint8Array.prototype.indexOf.call(bytes, 0, start);
  if (end < 0) throw endsEarly(bytes.length);
  return bytes instanceof Buffer ? bytes.toString('utf8', start, end) : fromUtf8(bytes.subarray(start, end));
}

/** A cursor over little-endian bytes. Every read is checked against `end`. */
export class Reader {
  readonly end: number;

  constructor(
    readonly bytes: Uint8Array,
    public offset: number = 0,
    end: number = bytes.length,
  ) {
    this.end = Math.min(end, bytes.length);
  }

  get done(): boolean {
    return this.offset >= this.end;
  }

  /** Moves past `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.offset;
    if (count < 0 || !(start + count <= this.end)) throw endsEarly(this.end);
    this.offset += count;
    return start;
  }

  u8(): number {
    if (this.offset >= this.end) throw endsEarly(this.end);
    return this.bytes[this.offset++] as number;
  }

  u16(): number {
    return this.uint(2);
  }

  u32(): number {
    return this.uint(4);
  }

  uint(size: number): number {
    return uintAt(this.bytes, this.skip(size), size);
  }

  uleb(): number {
    const { bytes, end } = this;
    let value = 0;
    for (let at = this.offset, scale = 1; at < end && scale < 2 ** 70; scale *= 128) {
      const byte = bytes[at++] as number;
      value += (byte & 0x7f) * scale;
      if (byte >= 0x80) continue;
      this.offset = at;
      return value;
    }
    throw this.offset + 10 > end ? endsEarly(end) : new FormatError(`a number at ${hex(this.offset)} is too long`);
  }

  sleb(): number {
    const start = this.offset;
    const value = this.uleb();
    const negative = (this.bytes[this.offset - 1] as number) & 0x40;
    return negative ? value - 128 ** (this.offset - start) : value;
  }

  take(count: number): Uint8Array {
    const start = this.skip(count);
    return this.bytes.subarray(start, this.offset);
  }

  /** UTF-8 behind its length. */
  name(): string {
    return fromUtf8(this.take(this.uleb()));
  }

  /** UTF-8 up to a NUL. */
  cString(): string {
    const nul = this.bytes.indexOf(0, this.offset);
    const text = fromUtf8(this.take((nul < 0 ? this.end : nul) - this.offset));
    this.skip(1);
    return text;
  }

  /** Items behind their count. Each takes a byte or more, which bounds a false count. */
  vector<T>(item: () => T): T[] {
    const count = this.uleb();
    if (count > this.end - this.offset) throw new FormatError(`a count at ${hex(this.offset)} is too large`);
    return Array.from({ length: count }, item);
  }
}
