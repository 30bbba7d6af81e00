import { Abbreviation, Abbreviations } from './abbreviations';
import { Cursor } from './cursor';
import { Entry, Slot } from './entry';
import { Problem, Section } from './enums';
import { Encoding, Form } from './forms';
import { mark, releaseTo } from './workspace';

enum UnitType {
  Type = 2,
  Skeleton = 4,
  SplitCompile,
  SplitType,
}

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));
const table = changetype<Cursor>(memory.data(offsetof<Cursor>()));

/** One compilation unit in `.debug_info`. Opening it reads only its header and its first entry. */
@unmanaged
export class Unit extends Encoding {
  start: u32;
  end: u64;
  firstEntry: u32;
  root: Entry;
  hasCodeAtZero: bool;
  private abbreviationsAt: u64;
  /** The rest lasts for one search. */
  abbreviations: Abbreviations | null;
  lineHeader: usize;
  isSearched: bool;
  isRanged: bool;

  /** False if not even its header can be read, and so no later unit can be found. */
  open(start: u32): bool {
    this.start = start;
    this.end = this.readExtent(cursor.open(Section.Info, start));
    this.version = <u32>cursor.uint(2);
    if (this.version < 2 || this.version > 5) cursor.fail(Problem.UnitVersion, this.version);
    const type = this.version >= 5 ? cursor.byte() : 0;
    if (this.version >= 5) this.addressSize = cursor.byte();
    this.abbreviationsAt = cursor.uint(this.offsetSize);
    if (this.version < 5) this.addressSize = cursor.byte();
    if (this.addressSize !== 2 && this.addressSize !== 4 && this.addressSize !== 8)
      cursor.fail(Problem.AddressSize, this.addressSize);
    if (type === UnitType.Skeleton || type === UnitType.SplitCompile) cursor.skip(8);
    if (type === UnitType.Type || type === UnitType.SplitType) cursor.skip(8 + this.offsetSize);
    if (cursor.failed) return false;
    this.firstEntry = cursor.offset;
    const before = mark();
    this.abbreviations = Abbreviations.read(this.abbreviationsAt, this, cursor.uleb());
    this.readEntry(this.firstEntry, this.root);
    this.abbreviations = null;
    releaseTo(before);
    return true;
  }

  /** Null at the end of a list of children, and after damage. */
  readAbbreviation(from: Cursor): Abbreviation | null {
    const code = from.uleb();
    if (code === 0) return null;
    if (!this.abbreviations) this.abbreviations = Abbreviations.read(this.abbreviationsAt, this, 0);
    const abbreviation = changetype<Abbreviations>(this.abbreviations).find(code);
    if (!abbreviation) from.fail(Problem.Abbreviation, code);
    return abbreviation;
  }

  /** With no entry to fill, it only moves past them. */
  readAttributes(from: Cursor, abbreviation: Abbreviation, into: Entry | null): void {
    if (!into && abbreviation.size >= 0) {
      from.skip(abbreviation.size);
      return;
    }
    for (let index: u32 = 0; index < abbreviation.fieldCount; index++) {
      const field = abbreviation.field(index);
      const form = field.form === Form.Indirect ? <Form>from.uleb() : field.form;
      const value = field.size >= 0 ? from.uint(field.size) + field.constant : this.read(from, form);
      if (into && field.slot !== Slot.None) into.set(field.slot, form, value);
    }
    if (into) into.present = from.failed ? 0 : abbreviation.slots;
  }

  readEntry(offset: u64, into: Entry): void {
    const abbreviation = this.readAbbreviation(cursor.open(Section.Info, offset, this.end));
    into.present = 0;
    if (abbreviation) this.readAttributes(cursor, abbreviation, into);
  }

  /** Where a string's bytes are, or 0. */
  string(form: Form, value: u64): usize {
    if (form === Form.String) return <usize>value;
    if (form === Form.LineStrp) return table.open(Section.LineStr, value).cString();
    if (form === Form.Strp) return table.open(Section.Str, value).cString();
    if (form !== Form.Strx && (form < Form.Strx1 || form > Form.Strx4)) return 0;
    const offset = this.tableItem(Section.StrOffsets, Slot.StrOffsetsBase, value, this.offsetSize);
    return table.failed ? 0 : table.open(Section.Str, offset).cString();
  }

  isAddress(form: Form): bool {
    return form === Form.Addr || form === Form.Addrx || (form >= Form.Addrx1 && form <= Form.Addrx4);
  }

  address(entry: Entry, slot: Slot): u64 {
    return !entry.has(slot) || entry.form(slot) === Form.Addr ? entry.value(slot) : this.addressAt(entry.value(slot));
  }

  /** One that cannot be read is given as a tombstone. */
  addressAt(index: u64): u64 {
    const address = this.tableItem(Section.Addr, Slot.AddrBase, index, this.addressSize);
    return table.failed ? this.highestAddress : address;
  }

  get highestAddress(): u64 {
    return u64.MAX_VALUE >> (64 - 8 * this.addressSize);
  }

  /** The offset in `.debug_info` of the entry referred to. One in another file is past every unit. */
  reference(entry: Entry, slot: Slot): u64 {
    const form = entry.form(slot);
    if (form === Form.RefAddr) return entry.value(slot);
    return form >= Form.Ref1 && form <= Form.RefUdata ? entry.value(slot) + this.start : u64.MAX_VALUE;
  }

  rangeListOffset(entry: Entry): u64 {
    const value = entry.value(Slot.Ranges);
    if (entry.form(Slot.Ranges) !== Form.Rnglistx) return value;
    const offset = this.tableItem(Section.Rnglists, Slot.RnglistsBase, value, this.offsetSize);
    return table.failed ? u64.MAX_VALUE : this.root.value(Slot.RnglistsBase) + offset;
  }

  /** Linkers give removed code one of the two highest addresses, or else 0. */
  isLive(start: u64): bool {
    return (start > 0 || this.hasCodeAtZero) && start < this.highestAddress - 1;
  }

  private tableItem(section: Section, base: Slot, index: u64, size: u32): u64 {
    return table.open(section, this.root.value(base) + index * size).uint(size);
  }
}
