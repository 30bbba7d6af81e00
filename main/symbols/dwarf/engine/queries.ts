import { Unit } from './unit';
import { allocate } from './workspace';

/** A function, or a call inlined into one. */
@unmanaged
export class Scope {
  /** Of its entry in `.debug_info`. */
  offset: u32;
  /** Where an inlined call was made, which is a place in `host`. A file of -1 is none. */
  callFile: i32;
  callLine: u32;
  callColumn: u32;
  /** The scope that it was inlined into. */
  host: Scope | null;
  /** Its name's number among the strings of the answer, once that is written. */
  name: i32;
}

/**
 * One address, and what has been found for it so far. Each table is read once, as a stream, against all the addresses
 * of a trace, so nothing is built or kept for the code that the trace does not touch.
 */
@unmanaged
export class Query {
  address: u64;
  /** One more than the start of the range that gave each answer, or 0. Of overlapping ranges, the last to start wins. */
  unitRank: u64;
  functionRank: u64;
  rowRank: u64;
  unit: Unit | null;
  /** The innermost. */
  scope: Scope | null;
  /** -1 unless a row is found. */
  file: i32;
  line: u32;
  column: u32;
  /** How many ranges that start at 0 hold it. That is where some linkers put the code that they have removed. */
  claimsFromZero: u32;
}

/** In order of address. */
@unmanaged
export class Queries {
  count: u32;

  static withRoomFor(capacity: u32): Queries {
    return changetype<Queries>(allocate(4 + 4 * capacity));
  }

  add(query: Query): void {
    store<Query>(changetype<usize>(this) + 4 * this.count++, query, 4);
  }

  at(index: u32): Query {
    return load<Query>(changetype<usize>(this) + 4 * index, 4);
  }

  /** The position of the first at or past an address. */
  firstFrom(address: u64): u32 {
    let low: u32 = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.at(middle).address < address) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  hasBefore(index: u32, end: u64): bool {
    return index < this.count && this.at(index).address < end;
  }
}
