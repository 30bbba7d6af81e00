import { hex } from '../../../shared/units.ts';
import { FormatError, type Reader } from '../../wasm/reader.ts';
import { Form } from './constants.ts';

/** What the size of a value depends on. */
export interface Encoding {
  version: number;
  addressSize: number;
  offsetSize: number;
}

/** A value as it is stored. What the number means (a constant, an offset, an index) follows from the form. */
export interface Value {
  form: number;
  number: number;
}

/** Reads the length that starts a unit or a line program. */
export function readExtent(reader: Reader): { end: number; offsetSize: number } {
  const length = reader.u32();
  if (length !== 0xffffffff) return { end: reader.offset + length, offsetSize: 4 };
  const longLength = reader.uint(8);
  return { end: reader.offset + longLength, offsetSize: 8 };
}

const FORMS_BY_SIZE: [size: number, forms: number[]][] = [
  [0, [Form.flagPresent, Form.implicitConst]],
  [1, [Form.data1, Form.flag, Form.ref1, Form.strx1, Form.addrx1]],
  [2, [Form.data2, Form.ref2, Form.strx2, Form.addrx2]],
  [3, [Form.strx3, Form.addrx3]],
  [4, [Form.data4, Form.ref4, Form.refSup4, Form.strx4, Form.addrx4]],
  [8, [Form.data8, Form.ref8, Form.refSig8, Form.refSup8]],
  [16, [Form.data16]],
];
const FIXED_SIZES = new Map(FORMS_BY_SIZE.flatMap(([size, forms]) => forms.map((form) => [form, size] as const)));
const OFFSET_FORMS: number[] = [
  Form.strp,
  Form.lineStrp,
  Form.strpSup,
  Form.secOffset,
  Form.gnuRefAlt,
  Form.gnuStrpAlt,
];

/** -1 if it varies. */
export function fixedSizeOf(form: number, { version, addressSize, offsetSize }: Encoding): number {
  if (form === Form.addr || (form === Form.refAddr && version === 2)) return addressSize;
  return form === Form.refAddr || OFFSET_FORMS.includes(form) ? offsetSize : (FIXED_SIZES.get(form) ?? -1);
}

/** Moves past one value. An inline string or a block gives its own offset, so nothing is copied until it is wanted. */
export function readForm(reader: Reader, form: number, encoding: Encoding): number {
  switch (form) {
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.gnuAddrIndex:
    case Form.gnuStrIndex:
      return reader.uleb();
    case Form.sdata:
      return reader.sleb();
    case Form.string:
      return reader.skip(reader.bytes.indexOf(0, reader.offset) + 1 - reader.offset || -1);
    case Form.block1:
      return reader.skip(reader.u8());
    case Form.block2:
      return reader.skip(reader.uint(2));
    case Form.block4:
      return reader.skip(reader.uint(4));
    case Form.block:
    case Form.exprloc:
      return reader.skip(reader.uleb());
  }
  const size = fixedSizeOf(form, encoding);
  if (size < 0) throw new FormatError(`DWARF form ${hex(form)} is not known`);
  return reader.uint(size);
}
