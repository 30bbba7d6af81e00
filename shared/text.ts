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
const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-~])/g;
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
export const COLOUR_CODE = /(\x1b\[[0-9;]{0,64}m)/;

/** Like `printable`, but colour codes stay. On a terminal they end with the line, so that none can hide what follows. */
export function printableInColour(text: string, onTerminal: boolean = false): string {
  const parts = text.split(COLOUR_CODE);
  const ending = onTerminal && parts.length > 1 ? '\x1b[0m' : '';
  return parts.map((part, index) => (index % 2 ? part : printable(part))).join('') + ending;
}

/** JSON escapes the low control characters itself, but not the others that a terminal acts on. */
export function toJson(value: unknown, indent: number = 0): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, indent).replace(/[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, escaped);
}

/** Rows of 16 bytes, each with its ASCII beside it. */
export function hexDump(hex: string): string[] {
  const character = (pair: string): string => String.fromCharCode(Number.parseInt(pair, 16)).replace(/[^ -~]/, '.');
  return (hex.match(/.{1,32}/g) ?? []).map(
    (row) => `${row.replace(/../g, '$& ').padEnd(49)}${row.replace(/../g, character)}`,
  );
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

export function fileStem(path: string): string {
  return baseName(path).replace(/(?<=.)\.[^.]*$/, '');
}
