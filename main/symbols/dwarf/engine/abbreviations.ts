import { Cursor } from './cursor';
import { Slot, slotOf } from './entry';
import { Section } from './enums';
import { Encoding, Form } from './forms';
import { allocate, create, itemAt, mark, sizeOf } from './workspace';

/** A size of -1 varies from one entry to the next. */
@unmanaged
export class Field {
  constant: i64;
  slot: Slot;
  form: Form;
  size: i32;
}

/** The shape that a group of entries share. Its fields follow it. */
@unmanaged
export class Abbreviation {
  code: u64;
  tag: u32;
  hasChildren: bool;
  fieldCount: u32;
  /** A bit for each slot that its fields fill. */
  slots: u32;
  /** Of all its fields together, or -1. */
  size: i32;

  field(index: u32): Field {
    return itemAt<Field>(changetype<usize>(this) + sizeOf<Abbreviation>(), index);
  }
}

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));

function readAbbreviation(code: u64, encoding: Encoding): void {
  const abbreviation = create<Abbreviation>();
  abbreviation.code = code;
  abbreviation.tag = <u32>cursor.uleb();
  abbreviation.hasChildren = cursor.byte() !== 0;
  for (let attribute = cursor.uleb(); attribute !== 0; attribute = cursor.uleb()) {
    const field = create<Field>();
    field.slot = slotOf(<u32>attribute);
    field.form = <Form>cursor.uleb();
    field.size = encoding.sizeOf(field.form);
    if (field.form === Form.ImplicitConst) field.constant = cursor.sleb();
    if (field.slot !== Slot.None) abbreviation.slots |= 1 << field.slot;
    abbreviation.size = field.size < 0 || abbreviation.size < 0 ? -1 : abbreviation.size + field.size;
    abbreviation.fieldCount++;
  }
  cursor.uleb();
}

@unmanaged
export class Abbreviations {
  private count: u32;
  private list: usize;

  /** Stops early once it has the code `enough`. */
  static read(offset: u64, encoding: Encoding, enough: u64): Abbreviations {
    const table = create<Abbreviations>();
    let next = changetype<Abbreviation>(mark());
    cursor.open(Section.Abbrev, offset);
    for (let code = cursor.uleb(); code !== 0; code = code === enough ? 0 : cursor.uleb()) {
      readAbbreviation(code, encoding);
      if (!cursor.failed) table.count++;
    }
    table.list = allocate(4 * table.count);
    for (let index: u32 = 0; index < table.count; index++) {
      store<Abbreviation>(table.list + 4 * index, next);
      next = changetype<Abbreviation>(next.field(next.fieldCount));
    }
    return table;
  }

  /** Compilers number them from 1 in order, so the search starts where that would put it. */
  find(code: u64): Abbreviation | null {
    let index = code <= <u64>this.count ? <u32>code - 1 : 0;
    for (let left = this.count; left > 0; left--) {
      const abbreviation = load<Abbreviation>(this.list + 4 * index);
      if (abbreviation.code === code) return abbreviation;
      index = (index + 1) % this.count;
    }
    return null;
  }
}
