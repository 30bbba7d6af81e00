/** Where host functions get memory inside an applet. Address 0 means that there was no room. */
export interface Heap {
  allocate(size: number): number;
  free(address: number): void;
  /** Keeps the contents, at the same address if it can. */
  reallocate(address: number, size: number): number;
}

interface Block {
  start: number;
  size: number;
}

const HEADER_BYTES = 4;
const ALIGNMENT = 8;
const SMALLEST_BLOCK = 16;

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

function blockSizeFor(size: number): number {
  return Math.max(SMALLEST_BLOCK, alignUp(size + HEADER_BYTES, ALIGNMENT));
}

/**
 * WAMR's heap, as an applet can observe it: the smallest free block that fits, its low end, and neighbours merged.
 * Room is left for each block's header, but the table is kept here, where an overrun cannot reach it.
 */
export class BestFitHeap implements Heap {
  /** In address order, and never adjacent. */
  private readonly gaps: Block[];
  /** The size of each live block, by the address that the applet was given. */
  private readonly live = new Map<number, number>();

  constructor(
    { start, size }: Block,
    private readonly move: (to: number, from: number, length: number) => void,
  ) {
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

  reallocate(address: number, size: number): number {
    const held = this.live.get(address);
    if (held === undefined) return this.allocate(size);
    const extra = blockSizeFor(size) - held;
    if (extra <= 0) return address;
    const next = this.gaps.find((gap) => gap.start === address - HEADER_BYTES + held);
    if (next && next.size >= extra) {
      this.live.set(address, held + this.carve(next, extra));
      return address;
    }
    const moved = this.allocate(size);
    if (moved === 0) return 0;
    this.move(moved, address, held - HEADER_BYTES);
    this.free(address);
    return moved;
  }

  /** Takes from the low end of a gap, and all of it if the rest would be too small for a block. Returns how much. */
  private carve(gap: Block, size: number): number {
    if (gap.size - size < SMALLEST_BLOCK) {
      this.gaps.splice(this.gaps.indexOf(gap), 1);
      return gap.size;
    }
    gap.start += size;
    gap.size -= size;
    return size;
  }

  private mergeWithNext(index: number): void {
    const [gap, next] = [this.gaps[index], this.gaps[index + 1]];
    if (!gap || !next || gap.start + gap.size !== next.start) return;
    gap.size += next.size;
    this.gaps.splice(index + 1, 1);
  }
}
