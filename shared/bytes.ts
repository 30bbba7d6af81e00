import { DockError } from './errors.ts';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const strictDecoder = new TextDecoder('utf-8', { ignoreBOM: true, fatal: true });

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Invalid sequences become U+FFFD. */
export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function fromUtf8OrNull(bytes: Uint8Array): string | null {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return null;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function concatBytes(parts: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Takes `0a1b`, `0A 1B`, `0a:1b` and `0x0a, 0x1b`. Null if the text is not whole bytes of hex. */
export function fromHex(text: string): Uint8Array | null {
  const groups = text.split(/[\s,:]+/).map((group) => group.replace(/^0x/i, ''));
  if (groups.some((group) => group.length % 2 || /[^0-9a-f]/i.test(group))) return null;
  return Uint8Array.from(groups.join('').match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

export function parseHex(text: string): Uint8Array {
  const bytes = fromHex(text);
  if (bytes) return bytes;
  throw new DockError(
    'bad-payload',
    `"${text}" is not whole bytes of hex.`,
    'Write two digits for each byte, as in 00ff10.',
  );
}

export function spacedHex(hex: string): string {
  return hex.replace(/..(?=.)/g, '$& ');
}
