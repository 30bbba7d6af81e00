/**
 * Turns the lines of a log that are in a code page into UTF-8. Each line is judged alone, since a device's log may be
 * UTF-8 with line noise, and its bytes must then stay as they are.
 */
import { concatBytes, fromUtf8OrNull, NO_BYTES, toUtf8 } from './bytes.ts';
import { isMultiByte } from './code-page-evidence.ts';
import { type Decoder, decoderFor, type TextEncoding } from './encodings.ts';
import {
  type Advice,
  describeRivals,
  hasUtf8Sequence,
  howToName,
  inferredAdvice,
  isMeantAsUtf8,
  plausibleReadings,
  type Reading,
  sampleOf,
} from './text-reading.ts';

const LINE_FEED = 0x0a;
/** How much of a file is looked at before its code page is inferred, and how long a line is waited for. */
const LOOKAHEAD_BYTES = 64 * 1024;
/** After so many stretches that make sense in no code page, the stray bytes are taken for noise. */
const MAX_INFERENCES = 16;
const MIN_ACCENTED_WORDS = 2;
const MIN_OTHER_LETTERS = 8;

function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

function firstBeyondAscii(bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) if ((bytes[at] as number) >= 0x80) return at;
  return -1;
}

/** How many bytes at the end are the start of a UTF-8 character. */
function unfinishedLength(bytes: Uint8Array): number {
  const tail = String.fromCharCode(...bytes.subarray(-3));
  return /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/.exec(tail)?.[0].length ?? 0;
}

function* linesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    yield bytes.subarray(start, end);
    start = end;
  }
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: noise has these, and text does not
const CONTROL_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f]/;

/** One burst of noise easily makes an accented word, or a few letters of another script. */
function isUnlikeNoise({ text }: Reading): boolean {
  if (CONTROL_CHARACTER.test(text)) return false;
  const otherLetters = text.match(/(?![\p{sc=Latin}\xb5])\p{L}/gu)?.length ?? 0;
  if (otherLetters > 0) return otherLetters >= MIN_OTHER_LETTERS;
  return text.split(/\s/).filter((word) => /[^\0-\x7f]/.test(word)).length >= MIN_ACCENTED_WORDS;
}

export interface LegacyOptions {
  name: string;
  /** A live pipe is never waited on, so its code page is not inferred: it has to be named. */
  isLive: boolean;
  /** Asked once, when there is more than ASCII. */
  statedEncoding(): TextEncoding | null;
  onAdvice(advice: Advice): void;
}

export class LegacyLines {
  private held: Uint8Array = NO_BYTES;
  private unexamined: Uint8Array = NO_BYTES;
  private linesPassed = 0;
  /** Undefined until it is needed. */
  private codePage: TextEncoding | null | undefined;
  private inferencesLeft = MAX_INFERENCES;
  private hasShownUtf8 = false;
  /** Of a line that has begun in the code page, and has not ended. */
  private openLine: Decoder | null = null;

  constructor(private readonly options: LegacyOptions) {}

  push(bytes: Uint8Array): Uint8Array {
    const all = this.held.length > 0 ? concatBytes([this.held, bytes]) : bytes;
    if (this.codePage === undefined && firstBeyondAscii(all) >= 0) this.codePage = this.options.statedEncoding();
    const readyLength = this.readyLength(all);
    this.held = all.subarray(readyLength);
    return this.convert(all.subarray(0, readyLength));
  }

  end(): Uint8Array {
    const last = this.convert(this.held);
    return concatBytes([last, toUtf8(this.openLine?.end() ?? '')]);
  }

  private readyLength(all: Uint8Array): number {
    if (this.options.isLive) return this.codePage && !this.openLine ? all.length - unfinishedLength(all) : all.length;
    if (all.length < LOOKAHEAD_BYTES) return 0;
    return all.lastIndexOf(LINE_FEED) + 1 || all.length - unfinishedLength(all);
  }

  private convert(bytes: Uint8Array): Uint8Array {
    const isAscii = this.codePage === undefined || firstBeyondAscii(bytes) < 0;
    if (!this.codePage && this.inferencesLeft > 0) {
      if (!isAscii || this.unexamined.length > 0) this.infer(bytes);
      this.linesPassed += countLines(bytes);
    }
    const { codePage } = this;
    if (!codePage || codePage === 'utf-8' || (isAscii && !this.openLine)) return bytes;
    return concatBytes([...linesOf(bytes)].map((line) => this.convertLine(line, codePage)));
  }

  private convertLine(line: Uint8Array, codePage: TextEncoding): Uint8Array {
    if (!this.openLine) {
      const isPlainlyUtf8 = isMultiByte(codePage) ? firstBeyondAscii(line) < 0 : fromUtf8OrNull(line) !== null;
      if (isPlainlyUtf8 || isMeantAsUtf8(sampleOf(line), codePage)) return line;
    }
    const decoder = this.openLine ?? decoderFor(codePage);
    this.openLine = line.at(-1) === LINE_FEED ? null : decoder;
    return toUtf8(decoder.push(line));
  }

  private infer(bytes: Uint8Array): void {
    // A pipe's pieces may end inside a character, and are passed on all the same.
    const joined = concatBytes([this.unexamined, bytes]);
    const whole = joined.subarray(0, joined.length - (this.options.isLive ? unfinishedLength(joined) : 0));
    this.unexamined = joined.subarray(whole.length);
    if (fromUtf8OrNull(whole) !== null) {
      this.hasShownUtf8 ||= firstBeyondAscii(whole) >= 0;
      return;
    }
    this.inferencesLeft--;
    const lines = [...linesOf(whole)];
    const invalid = lines.filter((line) => fromUtf8OrNull(line) === null);
    const readings = plausibleReadings(concatBytes(invalid));
    const [likeliest] = readings;
    if (!likeliest) return;
    const validCount = lines.filter((line) => firstBeyondAscii(line) >= 0).length - invalid.length;
    // Only in these does a line become valid UTF-8 by chance.
    this.hasShownUtf8 ||= isMultiByte(likeliest.encoding) ? validCount > invalid.length : hasUtf8Sequence(whole);
    const line = this.linesPassed + lines.indexOf(invalid[0] as Uint8Array) + 1;
    this.inferencesLeft = 0;
    const isClear = readings.length === 1 && isUnlikeNoise(likeliest) && !this.hasShownUtf8;
    if (isClear && !this.options.isLive) this.adopt(likeliest, line);
    else this.warnOfLoss(readings, line);
  }

  private adopt(reading: Reading, line: number): void {
    this.codePage = reading.encoding;
    this.options.onAdvice({ ...inferredAdvice(this.options.name, line, reading.encoding), isAboutEncoding: true });
  }

  private warnOfLoss(readings: Reading[], line: number): void {
    const [only] = readings.length === 1 ? readings : [];
    const words = only ? '' : `It could have ${describeRivals(readings)}.`;
    this.options.onAdvice({
      message: `${this.options.name}:${line}: It is not UTF-8, so some characters are shown as \ufffd. ${words}`.trim(),
      hint: `If that is not line noise, ${howToName(only?.encoding ?? 'NAME')}.`,
      isAboutEncoding: true,
    });
  }
}
