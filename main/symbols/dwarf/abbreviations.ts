import { FormatError, Reader } from '../../wasm/reader.ts';
import { Form } from './constants.ts';

/** The shape that a group of entries share. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  fields: { attribute: number; form: number; constant: number }[];
}

/** A unit's table, read only as far as the codes asked for: most units are opened just for their first entry. */
export class Abbreviations {
  private readonly known = new Map<number, Abbreviation>();
  private readonly reader: Reader;

  constructor(section: Uint8Array, offset: number) {
    this.reader = new Reader(section, offset);
  }

  get(code: number): Abbreviation {
    for (;;) {
      const abbreviation = this.known.get(code);
      if (abbreviation) return abbreviation;
      if (!this.reader.bytes[this.reader.offset]) throw new FormatError(`DWARF abbreviation ${code} is missing`);
      this.known.set(this.reader.uleb(), this.readNext());
    }
  }

  private readNext(): Abbreviation {
    const { reader } = this;
    const abbreviation: Abbreviation = { tag: reader.uleb(), hasChildren: reader.u8() !== 0, fields: [] };
    for (;;) {
      const [attribute, form] = [reader.uleb(), reader.uleb()];
      if (attribute === 0) return abbreviation;
      abbreviation.fields.push({ attribute, form, constant: form === Form.implicitConst ? reader.sleb() : 0 });
    }
  }
}
