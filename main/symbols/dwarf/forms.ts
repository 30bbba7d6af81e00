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

/** Moves past one value. An inline string or a block gives its own offset, so nothing is copied until it is wanted. */
export function readForm(reader: Reader, form: number, encoding: Encoding): number {
  switch (form) {
    case Form.data1:
    case Form.flag:
    case Form.ref1:
    case Form.strx1:
    case Form.addrx1:
      return reader.u8();
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return reader.uint(2);
    case Form.strx3:
    case Form.addrx3:
      return reader.uint(3);
    case Form.data4:
    case Form.ref4:
    case Form.refSup4:
    case Form.strx4:
    case Form.addrx4:
      return reader.uint(4);
    case Form.data8:
    case Form.ref8:
    case Form.refSig8:
    case Form.refSup8:
      return reader.uint(8);
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
      return reader.uleb();
    case Form.sdata:
      return reader.sleb();
    case Form.addr:
      return reader.uint(encoding.addressSize);
    case Form.refAddr:
      return reader.uint(encoding.version === 2 ? encoding.addressSize : encoding.offsetSize);
    case Form.strp:
    case Form.lineStrp:
    case Form.strpSup:
    case Form.secOffset:
      return reader.uint(encoding.offsetSize);
    case Form.flagPresent:
    case Form.implicitConst:
      return 1;
    case Form.string:
      return reader.skip(reader.bytes.indexOf(0, reader.offset) + 1 - reader.offset || -1);
    case Form.data16:
      return reader.skip(16);
    case Form.block1:
      return reader.skip(reader.u8());
    case Form.block2:
      return reader.skip(reader.uint(2));
    case Form.block4:
      return reader.skip(reader.uint(4));
    case Form.block:
    case Form.exprloc:
      return reader.skip(reader.uleb());
    default:
      throw new FormatError(`DWARF form ${hex(form)} is not known`);
  }
}
