/** What the engine shares with `../dwarf.ts`, which has the same lists in the same order. */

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

/** Reading goes on afterwards, with whatever does not depend on the damaged part. */
export declare function noteDamage(problem: Problem, value: f64): void;

/** Has a stretch of a section read from disk, and returns the address that it is now read up to. */
export declare function loadBytes(start: usize, end: usize): usize;
