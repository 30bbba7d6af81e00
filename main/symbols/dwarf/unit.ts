import { FormatError, Reader } from '../../wasm/reader.ts';
import { type Abbreviation, Abbreviations, type Field } from './abbreviations.ts';
import { Form, type Sections } from './constants.ts';
import { Entry, Slot } from './entry.ts';
import { type Encoding, readExtent, readForm, type Value } from './forms.ts';
import type { Range } from './ranges.ts';

const UnitType = { type: 2, skeleton: 4, splitCompile: 5, splitType: 6 } as const;

export function isAddressForm(form: number): boolean {
  return form === Form.addr || form === Form.addrx || (form >= Form.addrx1 && form <= Form.addrx4);
}

/** One compilation unit in `.debug_info`. Opening it reads only its header and its first entry. */
export class Unit implements Encoding {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
  readonly end: number;
  readonly firstEntry: number;
  readonly root: Entry;
  private readonly abbreviations: Abbreviations;

  constructor(
    readonly sections: Sections,
    readonly start: number,
    private readonly hasCodeAtZero: boolean,
  ) {
    const reader = new Reader(sections('info'), start);
    const extent = readExtent(reader);
    this.end = extent.end;
    this.offsetSize = extent.offsetSize;
    this.version = reader.u16();
    if (this.version < 2 || this.version > 5) throw new FormatError(`DWARF version ${this.version} is not known`);
    const type = this.version >= 5 ? reader.u8() : 0;
    const earlyAddressSize = this.version >= 5 ? reader.u8() : null;
    const abbreviationsAt = reader.uint(this.offsetSize);
    this.addressSize = earlyAddressSize ?? reader.u8();
    this.abbreviations = new Abbreviations(sections('abbrev'), abbreviationsAt, this);
    if (![2, 4, 8].includes(this.addressSize)) throw new FormatError(`addresses cannot be ${this.addressSize} bytes`);
    if (type === UnitType.skeleton || type === UnitType.splitCompile) reader.skip(8);
    if (type === UnitType.type || type === UnitType.splitType) reader.skip(8 + this.offsetSize);
    this.firstEntry = reader.offset;
    this.root = this.entryAt(this.firstEntry, new Entry());
  }

  readerAt(offset: number): Reader {
    return new Reader(this.sections('info'), offset, this.end);
  }

  /** Null at the end of a list of children. */
  readAbbreviation(reader: Reader): Abbreviation | null {
    const code = reader.uleb();
    return code === 0 ? null : this.abbreviations.get(code);
  }

  skipAttributes(reader: Reader, { fields, size }: Abbreviation): void {
    if (size >= 0) {
      reader.offset += size;
      return;
    }
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      if (field.size >= 0) reader.offset += field.size;
      else readForm(reader, field.form === Form.indirect ? reader.uleb() : field.form, this);
    }
  }

  readAttributes(reader: Reader, { fields, slots }: Abbreviation, into: Entry): void {
    into.present = slots;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      const form = field.form === Form.indirect ? reader.uleb() : field.form;
      const number = field.size >= 0 ? reader.uint(field.size) + field.constant : readForm(reader, form, this);
      if (field.slot < 0) continue;
      into.forms[field.slot] = form;
      into.numbers[field.slot] = number;
    }
  }

  entryAt(offset: number, into: Entry): Entry {
    const reader = this.readerAt(offset);
    const abbreviation = this.readAbbreviation(reader);
    if (abbreviation) this.readAttributes(reader, abbreviation, into);
    else into.present = 0;
    return into;
  }

  /** `home` is the section that the value was read from, where an inline string lies. */
  string(value: Value | undefined, home: 'info' | 'line' = 'info'): string | null {
    if (!value) return null;
    const { form, number } = value;
    if (form === Form.string) return new Reader(this.sections(home), number).cString();
    if (form === Form.lineStrp) return new Reader(this.sections('line_str'), number).cString();
    const indexed = form === Form.strx || (form >= Form.strx1 && form <= Form.strx4);
    if (!indexed && form !== Form.strp) return null;
    const offset = indexed ? this.tableItem('str_offsets', Slot.strOffsetsBase, number, this.offsetSize) : number;
    return new Reader(this.sections('str'), offset).cString();
  }

  address({ form, number }: Value): number {
    return form === Form.addr ? number : this.addressAt(number);
  }

  addressAt(index: number): number {
    return this.tableItem('addr', Slot.addrBase, index, this.addressSize);
  }

  /** The offset in `.debug_info` of the entry referred to. */
  reference({ form, number }: Value): number {
    return form === Form.refAddr ? number : this.start + number;
  }

  rangeListOffset({ form, number }: Value): number {
    if (form !== Form.rnglistx) return number;
    const base = this.root.number(Slot.rnglistsBase) ?? 0;
    return base + this.tableItem('rnglists', Slot.rnglistsBase, number, this.offsetSize);
  }

  /** Linkers give removed code one of the two highest addresses, or else 0. */
  isLive({ start, end }: Range): boolean {
    return (
      start < end &&
      (start > 0 || this.hasCodeAtZero) &&
      start < (this.addressSize === 4 ? 2 ** 32 : 256 ** this.addressSize) - 2
    );
  }

  private tableItem(section: 'str_offsets' | 'addr' | 'rnglists', base: number, index: number, size: number): number {
    return new Reader(this.sections(section), (this.root.number(base) ?? 0) + index * size).uint(size);
  }
}
