/** Bytes as a person types and reads them. */
import { fromHex, NO_BYTES, toUtf8 } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { describeBytes } from '../../shared/model/messages.ts';
import { printable } from '../../shared/text.ts';

export type Encoding = 'text' | 'hex';

export const ENCODINGS: { value: Encoding; label: string }[] = [
  { value: 'text', label: 'Text' },
  { value: 'hex', label: 'Hex' },
];

/** A payload can be megabytes long. The CLI gives all of it. */
const MAX_SHOWN = 8192;

export function shorten(text: string): string {
  return printable(text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)} … (cut short)` : text);
}

export function spacedHex(hex: string): string {
  return shorten(hex.slice(0, MAX_SHOWN).replace(/..(?=.)/g, '$& '));
}

/** What is not text is shown as hex, whichever was asked for. */
export function showBytes(hex: string, encoding: Encoding): string {
  const text = encoding === 'text' && describeBytes(fromHex(hex.slice(0, 8 * MAX_SHOWN)) ?? NO_BYTES).payload;
  return typeof text === 'string' ? shorten(text) : spacedHex(hex);
}

export function typedBytes(text: string, encoding: Encoding): Uint8Array {
  const bytes = encoding === 'hex' ? fromHex(text) : toUtf8(text);
  if (bytes) return bytes;
  throw new DockError(
    'bad-payload',
    `"${text}" is not whole bytes of hex.`,
    'Write two digits for each byte, as in 00 ff 10.',
  );
}
