import { concatBytes } from '../../../../shared/bytes.ts';
import { LIMITS } from '../../../../shared/limits.ts';
import { check } from '../../../protocols/wasefire/errors.ts';

interface Progress {
  dryRun: boolean;
  erased: number;
  chunks: Uint8Array[];
  size: number;
}

/** A region being written: start, an erase for each page, a write for each chunk, finish. With no pages it is a file. */
export class FlashTransfer {
  private progress: Progress | null = null;

  constructor(
    readonly chunkSize: number,
    readonly pages: number,
  ) {}

  protected get erased(): number {
    return this.progress?.erased ?? 0;
  }

  /** Always allowed, and starts over. The old protocol erases by itself. */
  start(dryRun: boolean, erase: boolean): void {
    this.progress = { dryRun, erased: erase ? this.pages : 0, chunks: [], size: 0 };
  }

  erase(): void {
    check(this.progress && this.progress.erased < this.pages, 'User:InvalidState');
    this.progress.erased++;
  }

  /** In `paged` flash each chunk starts a page, so a short one in the middle leaves a gap, with no error. */
  write(chunk: Uint8Array, paged: boolean): void {
    const { progress, chunkSize, pages } = this;
    check(progress, 'User:InvalidState');
    const gap = paged && pages > 0 ? -progress.size & (chunkSize - 1) : 0;
    check(pages === 0 || chunk.length <= chunkSize, 'User:InvalidLength');
    const capacity = pages > 0 ? pages * chunkSize : LIMITS.frameBytes;
    check(progress.size + gap + chunk.length <= capacity, 'User:OutOfBounds');
    check(progress.erased === pages, 'User:InvalidState');
    progress.chunks.push(new Uint8Array(gap).fill(0xff), Uint8Array.from(chunk));
    progress.size += gap + chunk.length;
  }

  /** What was written; null for a dry run. */
  finish(): Uint8Array | null {
    const { progress } = this;
    this.abandon();
    check(progress?.erased === this.pages, 'User:InvalidState');
    return progress.dryRun ? null : concatBytes(progress.chunks);
  }

  abandon(): void {
    this.progress = null;
  }
}
