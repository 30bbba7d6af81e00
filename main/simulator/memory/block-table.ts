import { countLeading } from '../../../shared/search.ts';
import type { Site } from './findings.ts';

export interface Block {
  /** What it takes of the heap, header and rounding included. */
  start: number;
  end: number;
  /** The allocator's address for it. The applet's differs only if it was moved to misalign it. */
  base: number;
  address: number;
  /** As asked for. */
  size: number;
  isLive: boolean;
  /** What must stay as it is, from `start` on. Empty if that is not checked. */
  header: Uint8Array;
  allocated: Site | null;
  freed: Site | null;
}

/** The live blocks, and the freed ones whose place has not been taken since. It is kept out of the applet's reach. */
export class BlockTable {
  /** In address order. None overlaps another. */
  readonly blocks: Block[] = [];

  holding(address: number): Block | undefined {
    const block = this.blocks[this.firstEndingAfter(address)];
    return block && block.start <= address ? block : undefined;
  }

  /** Returns the blocks whose place it takes. */
  put(block: Block): Block[] {
    const first = this.firstEndingAfter(block.start);
    let past = first;
    while ((this.blocks[past]?.start ?? Infinity) < block.end) past++;
    return this.blocks.splice(first, past - first, block);
  }

  live(): Block[] {
    return this.blocks.filter(({ isLive }) => isLive);
  }

  private firstEndingAfter(address: number): number {
    return countLeading(this.blocks.length, (index) => (this.blocks[index] as Block).end <= address);
  }
}
