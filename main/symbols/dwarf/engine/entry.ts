import { Form } from './forms';

/** Where an `Entry` keeps each attribute that finding a source line needs. */
// biome-ignore format: a table
export enum Slot {
  None = -1, Name, StmtList, LowPc, HighPc, CompDir, AbstractOrigin, DeclFile, DeclLine, Specification, Ranges,
  CallColumn, CallFile, CallLine, LinkageName, StrOffsetsBase, AddrBase, RnglistsBase, Count,
}

// biome-ignore format: a table
export function slotOf(attribute: u32): Slot {
  switch (attribute) {
    case 0x03: return Slot.Name;
    case 0x10: return Slot.StmtList;
    case 0x11: return Slot.LowPc;
    case 0x12: return Slot.HighPc;
    case 0x1b: return Slot.CompDir;
    case 0x31: return Slot.AbstractOrigin;
    case 0x3a: return Slot.DeclFile;
    case 0x3b: return Slot.DeclLine;
    case 0x47: return Slot.Specification;
    case 0x55: return Slot.Ranges;
    case 0x57: return Slot.CallColumn;
    case 0x58: return Slot.CallFile;
    case 0x59: return Slot.CallLine;
    case 0x6e: return Slot.LinkageName;
    case 0x72: return Slot.StrOffsetsBase;
    case 0x73: return Slot.AddrBase;
    case 0x74: return Slot.RnglistsBase;
  }
  // What the linkage name was before DWARF 4.
  return attribute === 0x2007 ? Slot.LinkageName : Slot.None;
}

export const ENTRY_BYTES = 8 + 12 * Slot.Count;

/** A debugging information entry's attributes: a bit for each slot that is filled, then each slot's value and form. */
@unmanaged
export class Entry {
  present: u32;

  has(slot: Slot): bool {
    return (this.present & (1 << slot)) !== 0;
  }

  value(slot: Slot): u64 {
    return this.has(slot) ? load<u64>(changetype<usize>(this) + 12 * slot, 8) : 0;
  }

  form(slot: Slot): Form {
    return this.has(slot) ? load<i32>(changetype<usize>(this) + 12 * slot, 16) : 0;
  }

  set(slot: Slot, form: Form, value: u64): void {
    store<u64>(changetype<usize>(this) + 12 * slot, value, 8);
    store<i32>(changetype<usize>(this) + 12 * slot, form, 16);
  }
}
