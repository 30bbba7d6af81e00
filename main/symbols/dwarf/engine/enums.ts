/** The numbers that pass between the engine and `../dwarf.ts`. Both compile this file. */

export enum Section {
  Info,
  Abbrev,
  Line,
  LineStr,
  Str,
  StrOffsets,
  Addr,
  Ranges,
  Rnglists,
}

export enum Problem {
  EndsEarly,
  UnitVersion,
  LineVersion,
  AddressSize,
  Abbreviation,
  Form,
  RangeEntry,
  LineRange,
}
