import { Cursor } from './cursor';
import { Entry, Slot } from './entry';
import { Problem, Section } from './enums';
import { Unit } from './unit';

enum ListEntry {
  End,
  BaseIndex,
  StartIndexEndIndex,
  StartIndexLength,
  OffsetPair,
  Base,
  StartEnd,
  StartLength,
}

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));

/** Steps through the code that an entry covers, with what the linker removed. `end` is just past a range. */
@unmanaged
export class Ranges {
  start: u64;
  end: u64;
  private unit: Unit;
  private base: u64;
  private isList: bool;
  private hasSingle: bool;

  open(unit: Unit, entry: Entry): void {
    this.unit = unit;
    this.isList = entry.has(Slot.Ranges);
    this.hasSingle = !this.isList && entry.has(Slot.LowPc) && entry.has(Slot.HighPc);
    if (this.isList) {
      this.base = unit.address(unit.root, Slot.LowPc);
      cursor.open(unit.version >= 5 ? Section.Rnglists : Section.Ranges, unit.rangeListOffset(entry));
    } else if (this.hasSingle) {
      this.start = unit.address(entry, Slot.LowPc);
      this.end = unit.isAddress(entry.form(Slot.HighPc))
        ? unit.address(entry, Slot.HighPc)
        : this.start + entry.value(Slot.HighPc);
    }
  }

  get failed(): bool {
    return this.isList && cursor.failed;
  }

  next(): bool {
    if (this.isList) return (this.unit.version >= 5 ? this.nextOfVersion5() : this.nextOfVersion4()) && !cursor.failed;
    const had = this.hasSingle;
    this.hasSingle = false;
    return had;
  }

  /** Adding to a tombstone would wrap around into live code. */
  private setFromBase(start: u64, end: u64): bool {
    const isRemoved = this.base >= this.unit.highestAddress - 1;
    this.start = isRemoved ? this.base : this.base + start;
    this.end = isRemoved ? this.base : this.base + end;
    return true;
  }

  private nextOfVersion4(): bool {
    const unit = this.unit;
    while (true) {
      const start = cursor.uint(unit.addressSize);
      const end = cursor.uint(unit.addressSize);
      if (start === 0 && end === 0) return false;
      if (start !== unit.highestAddress) return this.setFromBase(start, end);
      this.base = end;
    }
  }

  private nextOfVersion5(): bool {
    const unit = this.unit;
    for (let kind = <i32>cursor.byte(); kind !== ListEntry.End; kind = cursor.byte()) {
      if (kind > ListEntry.StartLength) cursor.fail(Problem.RangeEntry, kind);
      if (kind === ListEntry.OffsetPair) return this.setFromBase(cursor.uleb(), cursor.uleb());
      this.start = kind < ListEntry.OffsetPair ? unit.addressAt(cursor.uleb()) : cursor.uint(unit.addressSize);
      if (kind === ListEntry.BaseIndex || kind === ListEntry.Base) {
        this.base = this.start;
        continue;
      }
      if (kind === ListEntry.StartIndexEndIndex) this.end = unit.addressAt(cursor.uleb());
      else this.end = kind === ListEntry.StartEnd ? cursor.uint(unit.addressSize) : this.start + cursor.uleb();
      return true;
    }
    return false;
  }
}

export const ranges = changetype<Ranges>(memory.data(offsetof<Ranges>()));
