import { FormatError, Reader } from '../../wasm/reader.ts';
import { Form } from './constants.ts';
import { slotOf } from './entry.ts';
import { type Encoding, fixedSizeOf } from './forms.ts';

/** A size of -1 varies from one entry to the next. */
export interface Field {
  slot: number;
  form: number;
  size: number;
  constant: number;
}

/** The shape that a group of entries share. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  fields: Field[];
  /** A bit for each slot that its fields fill. */
  slots: number;
  /** Of all its fields together, or -1. */
  size: number;
}

/** A unit's table, read only as far as the codes asked for: most units are opened just for their first entry. */
export class Abbreviations {
  private readonly known: Abbreviation[] = [];
  private readonly reader: Reader;

  constructor(
    section: Uint8Array,
    offset: number,
    private readonly encoding: Encoding,
  ) {
    this.reader = new Reader(section, offset);
  }

  get(code: number): Abbreviation {
    return this.known[code] ?? this.readUpTo(code);
  }

  private readUpTo(code: number): Abbreviation {
    while (!this.known[code]) {
      if (!this.reader.bytes[this.reader.offset]) throw new FormatError(`DWARF abbreviation ${code} is missing`);
      this.known[this.reader.uleb()] = this.readNext();
    }
    return this.known[code];
  }

  private readNext(): Abbreviation {
    const { reader } = this;
    const abbreviation: Abbreviation = {
      tag: reader.uleb(),
      hasChildren: reader.u8() !== 0,
      fields: [],
      slots: 0,
      size: 0,
    };
    for (;;) {
      const attribute = reader.uleb();
      const form = reader.uleb();
      if (attribute === 0) return abbreviation;
      const slot = slotOf(attribute);
      const size = fixedSizeOf(form, this.encoding);
      abbreviation.fields.push({ slot, form, size, constant: form === Form.implicitConst ? reader.sleb() : 0 });
      if (slot >= 0) abbreviation.slots |= 1 << slot;
      abbreviation.size = size < 0 || abbreviation.size < 0 ? -1 : abbreviation.size + size;
    }
  }
}
