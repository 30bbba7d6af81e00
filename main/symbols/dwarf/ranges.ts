import { countLeading } from '../../../shared/search.ts';
import { FormatError, Reader } from '../../wasm/reader.ts';
import { type Entry, Slot } from './entry.ts';
import { isAddressForm, type Unit } from './unit.ts';

/** From `start` up to but not including `end`. */
export interface Range {
  start: number;
  end: number;
}

const ListEntry = {
  end: 0,
  baseIndex: 1,
  startIndexEndIndex: 2,
  startIndexLength: 3,
  offsetPair: 4,
  base: 5,
  startEnd: 6,
  startLength: 7,
} as const;

function* readVersion4List(unit: Unit, offset: number, unitBase: number): Generator<Range> {
  const reader = new Reader(unit.sections('ranges'), offset);
  const selectsBase = 2 ** (8 * unit.addressSize) - 1;
  for (let base = unitBase; ; ) {
    const [start, end] = [reader.uint(unit.addressSize), reader.uint(unit.addressSize)];
    if (start === 0 && end === 0) return;
    if (start === selectsBase) base = end;
    else yield { start: base + start, end: base + end };
  }
}

function* readVersion5List(unit: Unit, offset: number, unitBase: number): Generator<Range> {
  const reader = new Reader(unit.sections('rnglists'), offset);
  const direct = (): number => reader.uint(unit.addressSize);
  const indexed = (): number => unit.addressAt(reader.uleb());
  const withLength = (start: number): Range => ({ start, end: start + reader.uleb() });
  for (let base = unitBase, kind = reader.u8(); kind !== ListEntry.end; kind = reader.u8()) {
    if (kind === ListEntry.baseIndex) base = indexed();
    else if (kind === ListEntry.base) base = direct();
    else if (kind === ListEntry.offsetPair) yield { start: base + reader.uleb(), end: base + reader.uleb() };
    else if (kind === ListEntry.startIndexEndIndex) yield { start: indexed(), end: indexed() };
    else if (kind === ListEntry.startIndexLength) yield withLength(indexed());
    else if (kind === ListEntry.startEnd) yield { start: direct(), end: direct() };
    else if (kind === ListEntry.startLength) yield withLength(direct());
    else throw new FormatError(`DWARF range entry ${kind} is not known`);
  }
}

export function recordedRanges(unit: Unit, entry: Entry): Range[] {
  const list = entry.get(Slot.ranges);
  if (list) {
    const base = unit.root.get(Slot.lowPc);
    const read = unit.version >= 5 ? readVersion5List : readVersion4List;
    return [...read(unit, unit.rangeListOffset(list), base ? unit.address(base) : 0)];
  }
  const [low, high] = [entry.get(Slot.lowPc), entry.get(Slot.highPc)];
  if (!low || !high) return [];
  const start = unit.address(low);
  return [{ start, end: isAddressForm(high.form) ? unit.address(high) : start + high.number }];
}

/** The code that an entry covers, without what the linker removed. */
export function liveRanges(unit: Unit, entry: Entry): Range[] {
  return recordedRanges(unit, entry).filter((range) => unit.isLive(range));
}

/** Finds the range that holds an address. Where ranges overlap, the one that starts last wins. */
export class RangeIndex<T extends Range> {
  private readonly sorted: T[];
  /** The highest end so far, which says when looking further back is of no use. */
  private readonly reach: number[] = [];

  constructor(ranges: readonly T[]) {
    this.sorted = ranges.toSorted((a, b) => a.start - b.start);
    for (const { end } of this.sorted) this.reach.push(Math.max(end, this.reach.at(-1) ?? 0));
  }

  find(address: number): T | undefined {
    const started = countLeading(this.sorted.length, (index) => (this.sorted[index] as T).start <= address);
    for (let index = started - 1; (this.reach[index] ?? 0) > address; index--) {
      const range = this.sorted[index] as T;
      if (address < range.end) return range;
    }
    return undefined;
  }
}
