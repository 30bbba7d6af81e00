/** The list of all units, and the links between their entries. */
import { sectionSize } from './cursor';
import { ENTRY_BYTES, Entry, Slot } from './entry';
import { Section } from './enums';
import { Unit } from './unit';
import { allocate, mark, sizeOf } from './workspace';

/** Real chains have two links: an inlined copy, its abstract origin, and that one's declaration. */
const MAX_ORIGIN_LINKS = 8;

let first: usize = 0;
export let unitCount: u32 = 0;

/** Each unit has its first entry behind it. */
function stride(): usize {
  return sizeOf<Unit>() + ((ENTRY_BYTES + 7) & ~7);
}

export function unitAt(index: u32): Unit {
  return changetype<Unit>(first + <usize>index * stride());
}

export function openUnits(hasCodeAtZero: bool): void {
  first = mark();
  unitCount = 0;
  for (let offset: u64 = 0; offset < <u64>sectionSize(Section.Info); unitCount++) {
    const unit = changetype<Unit>(allocate(stride()));
    unit.root = changetype<Entry>(changetype<usize>(unit) + sizeOf<Unit>());
    unit.hasCodeAtZero = hasCodeAtZero;
    if (!unit.open(<u32>offset)) return;
    offset = unit.end;
  }
}

function unitHolding(offset: u64): Unit | null {
  let low: u32 = 0;
  for (let high = unitCount; low < high; ) {
    const middle = (low + high) >>> 1;
    if (unitAt(middle).end <= offset) low = middle + 1;
    else high = middle;
  }
  return low < unitCount ? unitAt(low) : null;
}

/**
 * Reads the first entry that has an attribute: the one at `offset`, or one that it is an instance of. Returns that
 * one's unit, which with LTO is another.
 */
export function inherit(start: Unit, offset: u64, slot: Slot, into: Entry): Unit | null {
  let unit: Unit | null = start;
  for (let links = 0; unit !== null && links < MAX_ORIGIN_LINKS; links++) {
    unit.readEntry(offset, into);
    if (into.has(slot)) return unit;
    const link = into.has(Slot.AbstractOrigin) ? Slot.AbstractOrigin : Slot.Specification;
    if (!into.has(link)) break;
    offset = unit.reference(into, link);
    if (offset < <u64>unit.start || offset >= unit.end) unit = unitHolding(offset);
  }
  return null;
}
