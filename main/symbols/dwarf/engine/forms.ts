import { Cursor } from './cursor';
import { Problem } from './enums';

// biome-ignore format: a table
export enum Form {
  Addr = 0x01, Block2 = 0x03, Block4, Data2, Data4, Data8, String, Block, Block1, Data1, Flag, Sdata, Strp, Udata,
  RefAddr, Ref1, Ref2, Ref4, Ref8, RefUdata, Indirect, SecOffset, Exprloc, FlagPresent, Strx, Addrx, RefSup4, StrpSup,
  Data16, LineStrp, RefSig8, ImplicitConst, Loclistx, Rnglistx, RefSup8, Strx1, Strx2, Strx3, Strx4, Addrx1, Addrx2,
  Addrx3, Addrx4, GnuAddrIndex = 0x1f01, GnuStrIndex, GnuRefAlt = 0x1f20, GnuStrpAlt,
}

/** What the size of a value depends on. */
@unmanaged
export class Encoding {
  version: u32;
  addressSize: u32;
  offsetSize: u32;

  /** Reads the length that starts a unit or a line program, and returns the offset of its end. */
  readExtent(cursor: Cursor): u64 {
    let length = cursor.uint(4);
    this.offsetSize = length === 0xffffffff ? 8 : 4;
    if (this.offsetSize === 8) length = min(cursor.uint(8), <u64>u32.MAX_VALUE);
    return length + cursor.offset;
  }

  /** -1 if it varies. */
  // biome-ignore format: a table
  sizeOf(form: Form): i32 {
    switch (form) {
      case Form.FlagPresent: case Form.ImplicitConst: return 0;
      case Form.Data1: case Form.Flag: case Form.Ref1: case Form.Strx1: case Form.Addrx1: return 1;
      case Form.Data2: case Form.Ref2: case Form.Strx2: case Form.Addrx2: return 2;
      case Form.Strx3: case Form.Addrx3: return 3;
      case Form.Data4: case Form.Ref4: case Form.RefSup4: case Form.Strx4: case Form.Addrx4: return 4;
      case Form.Data8: case Form.Ref8: case Form.RefSig8: case Form.RefSup8: return 8;
      case Form.Data16: return 16;
      case Form.Addr: return this.addressSize;
      case Form.RefAddr: return this.version === 2 ? this.addressSize : this.offsetSize;
      case Form.Strp: case Form.LineStrp: case Form.StrpSup: case Form.SecOffset: return this.offsetSize;
    }
    return form === Form.GnuRefAlt || form === Form.GnuStrpAlt ? this.offsetSize : -1;
  }

  /** An inline string gives its own address, and a block gives 0. */
  // biome-ignore format: a table
  read(cursor: Cursor, form: Form): u64 {
    switch (form) {
      case Form.Udata: case Form.RefUdata: case Form.Strx: case Form.Addrx: case Form.Loclistx: case Form.Rnglistx:
        return cursor.uleb();
      case Form.Sdata: return cursor.sleb();
      case Form.String: return cursor.cString();
      case Form.Block1: cursor.skip(cursor.byte()); return 0;
      case Form.Block2: cursor.skip(cursor.uint(2)); return 0;
      case Form.Block4: cursor.skip(cursor.uint(4)); return 0;
      case Form.Block: case Form.Exprloc: cursor.skip(cursor.uleb()); return 0;
    }
    if (form === Form.GnuAddrIndex || form === Form.GnuStrIndex) return cursor.uleb();
    const size = this.sizeOf(form);
    if (size < 0) cursor.fail(Problem.Form, form);
    return size < 0 ? 0 : cursor.uint(size);
  }
}
