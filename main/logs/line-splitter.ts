import { fromUtf8, NO_BYTES } from '../../shared/bytes.ts';
import { LIMITS } from '../../shared/limits.ts';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
/** The start of an escape sequence or of a UTF-8 character, at the end of Latin-1 text. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are what this matches
const CUT_SHORT = /(?:\x1b(?:\[[0-?]*)?|[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

function isEnding(byte: number | undefined): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}

/** How many bytes to take so that no character and no colour code is cut in two. */
function wholeLength(line: Buffer): number {
  return line.length - (CUT_SHORT.exec(line.toString('latin1', Math.max(0, line.length - 32)))?.[0].length ?? 0);
}

/** The first place from `at` on that may hold an ending, or else `last`. */
function skipText(bytes: Uint8Array, at: number, last: number): number {
  let next = at;
  while (next < last && (bytes[next] as number) > CARRIAGE_RETURN) next++;
  return next;
}

/** The lines of one `push` as one piece, with no copying: they lie side by side. */
export function bytesOfLines(lines: readonly Uint8Array[]): Buffer {
  const first = lines[0] ?? NO_BYTES;
  const last = lines.at(-1) ?? NO_BYTES;
  return Buffer.from(first.buffer, first.byteOffset, last.byteOffset + last.length - first.byteOffset);
}

export function textOfLine(line: Uint8Array): string {
  return textOfLineIn(line, 0, line.length);
}

/** The text of a line that lies among other bytes, without its endings. */
export function textOfLineIn(bytes: Uint8Array, from: number, to: number): string {
  let start = from;
  let end = to;
  while (end > start && isEnding(bytes[end - 1])) end--;
  while (start < end && isEnding(bytes[start])) start++;
  return Buffer.isBuffer(bytes) ? bytes.toString('utf8', start, end) : fromUtf8(bytes.subarray(start, end));
}

/**
 * Cuts a console's bytes into lines, which keep their endings: joined, they are the same bytes again.
 * A line ends with LF, or with a CR that text follows. CRs before any text belong to the line, so LF CR is one ending.
 */
export class LineSplitter {
  private held: Buffer = Buffer.alloc(0);
  private hasText = false;
  private afterReturn = false;

  /** The line that has begun and not ended, as far as it is whole. */
  get unfinished(): Uint8Array {
    return this.hasText ? this.held.subarray(0, wholeLength(this.held)) : NO_BYTES;
  }

  push(bytes: Uint8Array): Uint8Array[] {
    const all = Buffer.concat([this.held, bytes]);
    const lines: Uint8Array[] = [];
    let { hasText, afterReturn } = this;
    let start = 0;
    for (let at = this.held.length; at < all.length; at++) {
      if (hasText && !afterReturn) at = skipText(all, at, Math.min(all.length - 1, start + LIMITS.logLineBytes));
      const byte = all[at];
      let end = start;
      if (byte === LINE_FEED) end = at + 1;
      else if (byte !== CARRIAGE_RETURN && afterReturn) end = at;
      // The ending does not count towards the limit, unless CRs are all that come.
      else if (at - start >= LIMITS.logLineBytes + (byte === CARRIAGE_RETURN ? 8 : 0))
        end = start + wholeLength(all.subarray(start, at));
      if (end > start) {
        lines.push(all.subarray(start, end));
        start = end;
        hasText = false;
      }
      afterReturn = hasText && byte === CARRIAGE_RETURN;
      hasText ||= !isEnding(byte);
    }
    this.held = all.subarray(start);
    this.hasText = hasText;
    this.afterReturn = afterReturn;
    return lines;
  }

  /** Gives up waiting for the end of the line. Unless no more can come, the start of a character stays behind. */
  flush(isLast: boolean): Uint8Array[] {
    const line = isLast && this.hasText ? this.held : this.unfinished;
    if (line.length === 0) return [];
    this.held = this.held.subarray(line.length);
    this.hasText = this.held.length > 0;
    this.afterReturn = false;
    return [line];
  }
}
