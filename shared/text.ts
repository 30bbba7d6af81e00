/** The one place where text from users' files and from devices is decoded and made safe to show. */
import { refuseArchive } from './archives.ts';
import { type DockError, faultAt } from './errors.ts';
import {
  type Decision,
  decide,
  describeRivals,
  howToName,
  inferredAdvice,
  type TextPreferences,
  textPreferences,
} from './text-reading.ts';

export { detectEncoding } from './text-reading.ts';

export const LINE_BREAK = /\r*\n|\r/;

/**
 * Decodes a whole file, without its byte-order mark. A character that is in doubt becomes U+FFFD, so this is for text
 * that is only shown, or whose format is ASCII. Where a character can change a result, use `decodeFile`.
 */
export function decodeText(bytes: Uint8Array): string {
  return decide(bytes).text;
}

/** What a line has before the text of a comment, by the file's extension. A quote in front could make it a string. */
const COMMENT_STARTS: [RegExp, RegExp][] = [
  [/\.(ya?ml|toml)$/i, /^(?:(?:[^"'#]|"[^"]*"|'[^']*')*\s)?#/],
  [/\.[cm]?js$/i, /^(?:[^"'`/]*\/\/|\s*\/?\*(?!.*\*\/))/],
];
const BEYOND_ASCII = /[^\0-\x7f]/;
const MAX_EXAMINED_LENGTH = 1024;

/** From 1; and 0 for the index -1. */
function lineAt(text: string, index: number): number {
  return index < 0 ? 0 : text.slice(0, index).split(LINE_BREAK).length;
}

/** The first line with such a character outside a comment, where it would change nothing; or 0. */
function lineThatMatters(name: string, text: string, character: RegExp): number {
  const commentStart = COMMENT_STARTS.find(([extension]) => extension.test(name))?.[1];
  // A large CSV is not cut into lines for this.
  if (!commentStart) return lineAt(text, text.search(character));
  const matters = (line: string): boolean => {
    const at = line.search(character);
    return at >= 0 && !commentStart.test(line.slice(0, Math.min(at, MAX_EXAMINED_LENGTH)));
  };
  return text.split(LINE_BREAK).findIndex(matters) + 1;
}

export function isAsciiButForComments(name: string, text: string): boolean {
  return lineThatMatters(name, text, BEYOND_ASCII) === 0;
}

function inDoubt(name: string, line: number, { rivals, stated }: Decision & { basis: 'doubt' }): DockError {
  if (stated === 'utf-8')
    return faultAt(name, line, 'This line has bytes that are not UTF-8.', 'Retype it, and save the file as UTF-8.');
  const problem = stated
    ? `It is neither UTF-8 nor ${stated}.`
    : rivals.length > 0
      ? `It is not UTF-8, and could have ${describeRivals(rivals)}.`
      : 'It is not UTF-8, and its code page cannot be told.';
  return faultAt(name, line, problem, `Save it as UTF-8. Or ${howToName('NAME')}.`);
}

/** Like `decodeText`, but it refuses a file that is in doubt, and an archive. */
export function decodeFile(name: string, bytes: Uint8Array, preferences: TextPreferences = textPreferences()): string {
  refuseArchive(name, bytes);
  const decision = decide(bytes, preferences);
  if (decision.basis === 'certain') return decision.text;
  const line = lineThatMatters(name, decision.text, decision.basis === 'doubt' ? /\ufffd/ : BEYOND_ASCII);
  if (line === 0) return decision.text;
  if (decision.basis === 'doubt') throw inDoubt(name, line, decision);
  preferences.onInferred?.(inferredAdvice(name, line, decision.encoding));
  return decision.text;
}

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
  if (!text.includes('\x1b')) return printable(text);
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
