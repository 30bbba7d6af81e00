import { type Allocator, alignUp, type HeapStats } from './allocator.ts';

interface Block {
  start: number;
  size: number;
}

const HEADER_BYTES = 4;
const ALIGNMENT = 8;
const SMALLEST_BLOCK = 16;

function blockSizeFor(size: number): number {
  return Math.max(SMALLEST_BLOCK, alignUp(size + HEADER_BYTES, ALIGNMENT));
}

/**
 * WAMR's heap, as an applet can observe it: the smallest free block that fits, its low end, and neighbours merged. Room
 * is left for each block's header, but the table is kept here, where an overrun cannot reach it. See `alloc_hmu` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/shared/mem-alloc/ems/ems_alloc.c
 */
export class BestFit implements Allocator {
  readonly start: number;
  readonly header = { bytes: HEADER_BYTES, guarded: HEADER_BYTES, isWritten: false };
  private readonly capacity: number;
  /** In address order, and never adjacent. */
  private readonly gaps: Block[];
  /** The size of each live block, by the address that the applet was given. */
  private readonly live = new Map<number, number>();
  private highWater = 0;

  constructor({ start, size }: Block) {
    this.start = start;
    this.capacity = size;
    this.gaps = [{ start: start + HEADER_BYTES, size: size - ALIGNMENT }];
  }

  allocate(size: number): number {
    const needed = blockSizeFor(size);
    let best: Block | undefined;
    for (const gap of this.gaps) if (gap.size >= needed && gap.size < (best?.size ?? Infinity)) best = gap;
    if (!best) return 0;
    const address = best.start + HEADER_BYTES;
    this.live.set(address, this.carve(best, needed));
    return address;
  }

  /** Like the real heap, it lets a wrong address pass. */
  free(address: number): void {
    const size = this.live.get(address);
    if (size === undefined) return;
    this.live.delete(address);
    const freed = { start: address - HEADER_BYTES, size };
    const index = this.gaps.findLastIndex((gap) => gap.start < freed.start) + 1;
    this.gaps.splice(index, 0, freed);
    this.mergeWithNext(index);
    this.mergeWithNext(index - 1);
  }

  capacityOf(address: number): number {
    return (this.live.get(address) ?? HEADER_BYTES) - HEADER_BYTES;
  }

  extend(address: number, size: number): boolean {
    const held = this.capacityOf(address) + HEADER_BYTES;
    const extra = blockSizeFor(size) - held;
    const next = this.gaps.find((gap) => gap.start === address - HEADER_BYTES + held);
    if (!next || next.size < extra) return false;
    this.live.set(address, held + this.carve(next, extra));
    return true;
  }

  stats(): HeapStats {
    let free = 0;
    let largest = 0;
    for (const { size } of this.gaps) {
      free = free + size;
      largest = Math.max(largest, size - HEADER_BYTES);
    }
    return { capacity: this.capacity, free, largest, untouched: this.capacity - ALIGNMENT - this.highWater };
  }

  /** Takes from the low end of a gap, and all of it if the rest would be too small for a block. Returns how much. */
  private carve(gap: Block, size: number): number {
    const taken = gap.size - size < SMALLEST_BLOCK ? gap.size : size;
    gap.start += taken;
    gap.size -= taken;
    this.highWater = Math.max(this.highWater, gap.start - this.start - HEADER_BYTES);
    if (gap.size === 0) this.gaps.splice(this.gaps.indexOf(gap), 1);
    return taken;
  }

  private mergeWithNext(index: number): void {
    const gap = this.gaps[index];
    const next = this.gaps[index + 1];
    if (!gap || !next || gap.start + gap.size !== next.start) return;
    gap.size += next.size;
    this.gaps.splice(index + 1, 1);
  }
}
