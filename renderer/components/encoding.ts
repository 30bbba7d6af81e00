/** Bytes as a person types and reads them. */
import { fromHex, NO_BYTES, parseHex, spacedHex, toUtf8 } from '../../shared/bytes.ts';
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

export function shortHex(hex: string): string {
  return shorten(spacedHex(hex.slice(0, MAX_SHOWN)));
}

/** What is not text is shown as hex, whichever was asked for. */
export function showBytes(hex: string, encoding: Encoding): string {
  const text = encoding === 'text' && describeBytes(fromHex(hex.slice(0, 8 * MAX_SHOWN)) ?? NO_BYTES).payload;
  return typeof text === 'string' ? shorten(text) : shortHex(hex);
}

export function typedBytes(text: string, encoding: Encoding): Uint8Array {
  return encoding === 'hex' ? parseHex(text) : toUtf8(text);
}
