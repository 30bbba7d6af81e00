/** The one place where text from users' files and from devices is decoded and made safe to show. */
import { startsWith } from './bytes.ts';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Goes by the byte-order mark, or else by the zero bytes that UTF-16 gives ASCII. */
export function detectEncoding(head: Uint8Array): TextEncoding {
  if (startsWith(head, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(head, [0xfe, 0xff])) return 'utf-16be';
  const sample = head.subarray(0, 256);
  const zeroShare = (parity: number): number =>
    sample.filter((byte, index) => byte === 0 && index % 2 === parity).length / (sample.length / 2);
  const [even, odd] = [zeroShare(0), zeroShare(1)];
  if (odd > 0.6 && even < 0.1) return 'utf-16le';
  if (even > 0.6 && odd < 0.1) return 'utf-16be';
  return 'utf-8';
}

/** Decodes a whole file, without its byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}

export const LINE_BREAK = /\r*\n|\r/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are what this matches
const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[ -/]*[0-~])/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are what this matches
const CONTROL_CHARACTER = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

export function stripEscapes(text: string): string {
  return text.includes('\x1b') ? text.replace(ESCAPE_SEQUENCE, '') : text;
}

/** Text that cannot drive a terminal or reorder a line. Tabs and line feeds stay; other controls are spelled out. */
export function printable(text: string): string {
  return stripEscapes(text).replace(CONTROL_CHARACTER, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes are what this matches
const COLOUR_CODE = /(\x1b\[[0-9;]{0,64}m)/;

/** Like `printable`, but colour codes stay. */
export function printableInColour(text: string): string {
  return text
    .split(COLOUR_CODE)
    .map((part, index) => (index % 2 ? part : printable(part)))
    .join('');
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

export function fileStem(path: string): string {
  return baseName(path).replace(/(?<=.)\.[^.]*$/, '');
}
