import { NO_BYTES } from '../../shared/bytes.ts';

/** Collects the pieces of a stream for a decoder. Pieces are joined once, when asked for, so large frames stay linear. */
export class ByteQueue {
  private pieces: Uint8Array[] = [];
  size = 0;

  push(bytes: Uint8Array): void {
    this.pieces.push(bytes);
    this.size += bytes.length;
  }

  /** At least the first `count` bytes, if there are that many, left in the queue. */
  peek(count: number): Uint8Array {
    if (this.pieces.length > 1 && (this.pieces[0]?.length ?? 0) < count) this.pieces = [Buffer.concat(this.pieces)];
    return this.pieces[0] ?? NO_BYTES;
  }

  take(count: number): Uint8Array {
    const first = this.peek(count);
    if (first.length > count) this.pieces[0] = first.subarray(count);
    else this.pieces.shift();
    this.size -= Math.min(count, first.length);
    return first.subarray(0, count);
  }
}
