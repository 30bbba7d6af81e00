/** Where host functions get memory inside an applet. Address 0 means that there was no room. */
export interface Heap {
  allocate(size: number): number;
  free(address: number): void;
  /** Keeps the contents, at the same address if it can. */
  reallocate(address: number, size: number): number;
}

/** In bytes. */
export interface HeapStats {
  /** The heap's whole size, as it stands. */
  capacity: number;
  /** In blocks that were given back, and in the part that was never used. */
  free: number;
  untouched: number;
  /** The largest request that would succeed. */
  largest: number;
}

/** A way to share out a range of an applet's memory. `CheckedHeap` makes a `Heap` of one. */
export interface Allocator {
  start: number;
  /** What precedes each block. The applet must leave its first `guarded` bytes alone. */
  header: { bytes: number; guarded: number; isWritten: boolean };
  allocate(size: number): number;
  /** It also gets the addresses that the checker has found fault with, and may then throw. */
  free(address: number): void;
  capacityOf(address: number): number;
  /** Makes a block larger where it is, if there is room behind it. */
  extend?(address: number, size: number): boolean;
  stats(): HeapStats;
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
