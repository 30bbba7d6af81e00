/**
 * Decides which encoding some bytes are in. The first of these that applies wins: a byte-order mark, or the zero bytes
 * of UTF-16 and UTF-32; valid UTF-8; a declaration in the file; the encoding that the user named; the evidence of the
 * text itself, if it leaves only one reading. docs/files.md says the same to users.
 */
import { concatBytes, fromUtf8, fromUtf8OrNull, startsWith } from './bytes.ts';
import { isMultiByte, makesSenseIn, plausibleCodePages, UNDECODED } from './code-page-evidence.ts';
import { decodeAs, encodingNamed, extendsAscii, type TextEncoding } from './encodings.ts';

export const UTF8_MARK = [0xef, 0xbb, 0xbf];
/** UTF-32's comes first, because it starts as UTF-16's does. */
const MARKS: [TextEncoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const HEAD_BYTES = 256;
const SAMPLE_BYTES = 4096;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** What a front end adds to the reading of text. */
export interface TextPreferences {
  /** The encoding that the user named for files that are not Unicode. It is asked for only when there is one. */
  namedEncoding(): TextEncoding | null;
  /** Tells the user that a file was read by its evidence alone. */
  onInferred?(notice: Advice): void;
}

export interface Advice {
  message: string;
  hint: string;
  /** If so, text that is only ASCII is not affected. */
  isAboutEncoding?: true;
}

let preferences: TextPreferences = { namedEncoding: () => null };

/** Each process calls this once as it starts, so that no reader of a file has to pass the setting along. */
export function setTextPreferences(chosen: TextPreferences): void {
  preferences = chosen;
}

export function textPreferences(): TextPreferences {
  return preferences;
}

export function howToName(encoding: TextEncoding | 'NAME'): string {
  return `add \`--encoding ${encoding}\`, or set the encoding in the settings`;
}

export function inferredAdvice(name: string, line: number, encoding: TextEncoding): Advice {
  return {
    message: `${name}:${line}: It is not UTF-8, and was read as ${encoding}.`,
    hint: `If that is wrong, ${howToName('NAME')}.`,
  };
}

/** Goes by the byte-order mark, or else by the zero bytes that UTF-16 and UTF-32 give ASCII. All else is `utf-8`. */
export function detectEncoding(head: Uint8Array): TextEncoding {
  const marked = MARKS.find(([, mark]) => startsWith(head, mark));
  if (marked) return marked[0];
  const sample = head.subarray(0, HEAD_BYTES);
  const zeroShare = (width: number, place: number): number => {
    const column = sample.filter((_, index) => index % width === place);
    return column.filter((byte) => byte === 0).length / column.length;
  };
  const isUtf32 = (low: number, third: number, high: number): boolean =>
    zeroShare(4, high) === 1 && zeroShare(4, third) > 0.6 && zeroShare(4, low) < 0.1;
  if (isUtf32(0, 2, 3)) return 'utf-32le';
  if (isUtf32(3, 1, 0)) return 'utf-32be';
  const even = zeroShare(2, 0);
  const odd = zeroShare(2, 1);
  if (odd > 0.6 && even < 0.1) return 'utf-16le';
  if (even > 0.6 && odd < 0.1) return 'utf-16be';
  return 'utf-8';
}

/** As Python, Emacs and Vim have it, in a comment on one of the first two lines. https://peps.python.org/pep-0263/ */
export function declaredEncoding(head: Uint8Array): TextEncoding | null {
  const firstLines = fromUtf8(head.subarray(0, HEAD_BYTES)).split(/\r\n?|\n/, 2);
  const name = /^[ \t]*(?:#|\/\/|\/\*).*?coding[:=][ \t]*([\w-]+)/im.exec(firstLines.join('\n'))?.[1];
  const encoding = name === undefined ? null : encodingNamed(name);
  return encoding?.startsWith('utf-') ? null : encoding;
}

/** The lines that have more than ASCII, as far as they fit a sample. */
export function sampleOf(bytes: Uint8Array): Uint8Array {
  const lines: Uint8Array[] = [];
  let room = SAMPLE_BYTES;
  let start = 0;
  let firstHigh = -1;
  for (let at = 0; at <= bytes.length && room > 0; at++) {
    const byte = bytes[at] ?? LINE_FEED;
    if (byte >= 0x80 && firstHigh < 0) firstHigh = at;
    if (byte !== LINE_FEED && byte !== CARRIAGE_RETURN) continue;
    if (firstHigh >= 0) {
      const line = partOfLine(bytes.subarray(Math.max(start, firstHigh - HEAD_BYTES), at + 1));
      lines.push(line);
      room -= line.length;
    }
    start = at + 1;
    firstHigh = -1;
  }
  return concatBytes(lines);
}

/** A long line is cut after a space, a digit or the like, which is never the first byte of a pair. */
function partOfLine(line: Uint8Array): Uint8Array {
  if (line.length <= SAMPLE_BYTES) return line;
  const end = line.subarray(0, SAMPLE_BYTES).findLastIndex((byte) => byte < 0x30);
  return line.subarray(0, end > HEAD_BYTES ? end + 1 : SAMPLE_BYTES);
}

/** Of the commoner scripts and signs only, since two or three bytes of a code page can make one of the others. */
export function hasUtf8Sequence(bytes: Uint8Array): boolean {
  return /[\u00a0-\u017f\u0370-\u04ff\u2000-\u27bf\u3000-\udfff\uff00-\uffef]/.test(fromUtf8(bytes));
}

/** UTF-8 that has some stray bytes is still UTF-8, and a few GBK words, such as 状态, are valid UTF-8 by chance. */
export function isMeantAsUtf8(sample: Uint8Array, rival: TextEncoding): boolean {
  const hasLongSequence = /[\u0800-\ufffc]/.test(fromUtf8(sample));
  if (fromUtf8OrNull(sample) !== null)
    return !isMultiByte(rival) || hasLongSequence || makesSenseIn('utf-8', sample) || !makesSenseIn(rival, sample);
  if (!hasUtf8Sequence(sample)) return false;
  return isMultiByte(rival) ? UNDECODED.test(decodeAs(rival, sample)) : !makesSenseIn(rival, sample);
}

export interface Reading {
  encoding: TextEncoding;
  text: string;
}

export type Decision =
  | ({ basis: 'certain' | 'inferred' } & Reading)
  /** `text` has U+FFFD for what is in doubt. `rivals` are the readings that make sense: none, or several. */
  | { basis: 'doubt'; text: string; rivals: Reading[]; stated: TextEncoding | null };

function readingIn(encoding: TextEncoding, bytes: Uint8Array): Reading {
  return { encoding, text: decodeAs(encoding, bytes) };
}

/** One for each different text, under the likeliest of the code pages that give it. */
export function plausibleReadings(bytes: Uint8Array): Reading[] {
  const candidates = plausibleCodePages(sampleOf(bytes));
  // Which bytes occur settles what a code page of single bytes makes of a file, without decoding megabytes in each.
  const isPresent = new Uint8Array(256);
  for (let at = 0; at < bytes.length; at++) isPresent[bytes[at] as number] = 1;
  const present = Uint8Array.from(isPresent.keys()).filter((byte) => isPresent[byte]);
  const byText = new Map<string, TextEncoding>();
  for (const encoding of candidates) {
    const text = decodeAs(encoding, isMultiByte(encoding) ? bytes : present);
    if (!UNDECODED.test(text) && !byText.has(text)) byText.set(text, encoding);
  }
  return [...byText.values()].map((encoding) => readingIn(encoding, bytes));
}

export function decide(bytes: Uint8Array, { namedEncoding }: TextPreferences = preferences): Decision {
  const detected = detectEncoding(bytes);
  if (detected !== 'utf-8') return { basis: 'certain', ...readingIn(detected, bytes) };
  const utf8 = readingIn('utf-8', bytes);
  const isAscii = utf8.text.length === bytes.length && !utf8.text.includes('\ufffd');
  const isValid = !utf8.text.includes('\ufffd') || fromUtf8OrNull(bytes) !== null;
  const isMarked = startsWith(bytes, UTF8_MARK);
  const hasNul = bytes.includes(0);
  if ((isAscii && !hasNul) || (isMarked && isValid)) return { basis: 'certain', ...utf8 };

  const stated = isMarked ? 'utf-8' : (declaredEncoding(bytes) ?? namedEncoding());
  if (stated && !extendsAscii(stated) && (hasNul || !isValid)) return { basis: 'certain', ...readingIn(stated, bytes) };
  const isUtf8 = !stated || stated === 'utf-8' || isMeantAsUtf8(sampleOf(bytes), stated);
  if (isValid && isUtf8) return { basis: 'certain', ...utf8 };
  if (stated && isUtf8) return { basis: 'doubt', text: utf8.text, rivals: [], stated: 'utf-8' };
  if (stated) {
    const reading = readingIn(stated, bytes);
    const text = reading.text.replace(new RegExp(UNDECODED, 'g'), '\ufffd');
    return text.includes('\ufffd') ? { basis: 'doubt', text, rivals: [], stated } : { basis: 'certain', ...reading };
  }
  const rivals = plausibleReadings(bytes);
  const [only] = rivals;
  if (only && rivals.length === 1) return { basis: 'inferred', ...only };
  return { basis: 'doubt', text: utf8.text, rivals, stated: null };
}

const MAX_RIVALS_SHOWN = 4;

/** As in `"très" (windows-1252) or "trčs" (windows-1250)`, from the first word in which the readings differ. */
export function describeRivals(rivals: Reading[]): string {
  const shown = rivals.slice(0, MAX_RIVALS_SHOWN);
  const first = shown[0]?.text ?? '';
  let at = 0;
  while (at < first.length && shown.every(({ text }) => text[at] === first[at])) at++;
  const wordStart = /\p{L}{0,16}$/u.exec(first.slice(Math.max(0, at - 16), at))?.[0] ?? '';
  const quoted = shown.map(({ encoding, text }) => {
    const wordEnd = /^.?\p{L}{0,16}/u.exec(text.slice(at, at + 17))?.[0] ?? '';
    return `"${wordStart}${wordEnd}" (${encoding})`;
  });
  return quoted.join(' or ');
}
