import { LIMITS } from '../../shared/limits.ts';
import { ByteQueue } from '../transports/byte-queue.ts';

const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** How many bytes to take so that a UTF-8 character is not cut in two. */
function wholeCharacters(bytes: Uint8Array, limit: number): number {
  let end = limit;
  while (end > limit - 3 && ((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
  return end;
}

/** Cuts a console's bytes into lines, without their endings. A line past the limit is split, and nothing is dropped. */
export class LineSplitter {
  private readonly unfinished = new ByteQueue();

  push(bytes: Uint8Array): Uint8Array[] {
    const lines: Uint8Array[] = [];
    for (let start = 0; start < bytes.length; ) {
      const feed = bytes.indexOf(LINE_FEED, start);
      const end = feed < 0 ? bytes.length : feed;
      if (end > start) this.unfinished.push(bytes.subarray(start, end));
      // One byte of slack, which may turn out to be the CR of the line's ending.
      while (this.unfinished.size > LIMITS.logLineBytes + 1) lines.push(this.takeLongest());
      if (feed >= 0) lines.push(...this.finishLine());
      start = end + 1;
    }
    return lines;
  }

  /** Gives up waiting for the end of the current line. */
  flush(): Uint8Array[] {
    return this.unfinished.size > 0 ? this.finishLine() : [];
  }

  private takeLongest(): Uint8Array {
    const limit = LIMITS.logLineBytes;
    return this.unfinished.take(wholeCharacters(this.unfinished.peek(limit + 1), limit));
  }

  private finishLine(): Uint8Array[] {
    const { unfinished } = this;
    const tooLong =
      unfinished.size > LIMITS.logLineBytes && unfinished.peek(unfinished.size).at(-1) !== CARRIAGE_RETURN;
    const head = tooLong ? [this.takeLongest()] : [];
    const line = unfinished.take(unfinished.size);
    return [...head, line.at(-1) === CARRIAGE_RETURN ? line.subarray(0, -1) : line];
  }
}
