/** Windows PowerShell's `>>` writes UTF-16, whatever is in the file already. A reader can follow only one of the two. */
import type { Advice } from './text-reading.ts';

const CARRIAGE_RETURN = 0x0d;
const LINE_FEED = 0x0a;
/** Too many to come by chance, even from Chinese in UTF-16 or from line noise. */
const WIDE_LETTERS = 6;
const NARROW_LETTERS = { beforeCrLf: 4, beforeLf: 24 };

function isPrintable(byte: number | undefined): boolean {
  return byte !== undefined && byte >= 0x20 && byte < 0x7f;
}

/** Whether `count` printable bytes end at `last`, with a zero after each if they are wide. */
function endsRun(bytes: Uint8Array, last: number, count: number, isWide: boolean): boolean {
  for (let index = 0; index < count; index++) {
    const at = last - index * (isWide ? 2 : 1);
    if (!isPrintable(bytes[at]) || (isWide && bytes[at + 1] !== 0)) return false;
  }
  return true;
}

export function hasWideText(bytes: Uint8Array): boolean {
  for (let zero = bytes.indexOf(0); zero >= 0; zero = bytes.indexOf(0, zero + 1)) {
    if (endsRun(bytes, zero - 1, WIDE_LETTERS, true)) return true;
  }
  return false;
}

export function hasNarrowLine(bytes: Uint8Array): boolean {
  for (let end = bytes.indexOf(LINE_FEED); end >= 0; end = bytes.indexOf(LINE_FEED, end + 1)) {
    const isNarrow =
      bytes[end - 1] === CARRIAGE_RETURN
        ? endsRun(bytes, end - 2, NARROW_LETTERS.beforeCrLf, false)
        : endsRun(bytes, end - 1, NARROW_LETTERS.beforeLf, false);
    if (isNarrow) return true;
  }
  return false;
}

export function mixedEncodingAdvice(name: string): Advice {
  return {
    message: `${name} is partly UTF-16 and partly not, so some of its lines are garbled, and no search finds them.`,
    hint: 'Save the parts as two files. In PowerShell, add to a log with `Add-Content` in place of `>>`.',
  };
}
