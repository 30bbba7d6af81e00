import { Problem, Section } from './enums';
import { loadBytes, noteDamage } from './host';

const BOUNDS = memory.data(16 * 8);
const READ_AHEAD_BYTES: usize = 16384;

/** A bit for each section that has to be asked for. */
let sectionsOnDisk = 0;

export function setSection(section: Section, start: usize, size: u32, isLoaded: bool): void {
  if (!isLoaded) sectionsOnDisk |= 1 << section;
  store<usize>(BOUNDS + section * 8, start);
  store<u32>(BOUNDS + section * 8, size, 4);
}

export function sectionStart(section: Section): usize {
  return load<usize>(BOUNDS + section * 8);
}

export function sectionSize(section: Section): u32 {
  return load<u32>(BOUNDS + section * 8, 4);
}

/** Reads little-endian values within one section. After a failure it is at its end and gives zeros, so every loop ends. */
@unmanaged
export class Cursor {
  at: usize;
  end: usize;
  /** How far the bytes are known to be in memory. */
  ready: usize;
  hasRead: bool;
  section: Section;
  failed: bool;

  open(section: Section, offset: u64, end: u64 = u64.MAX_VALUE): Cursor {
    const size = <u64>sectionSize(section);
    this.section = section;
    this.at = sectionStart(section) + <usize>min(offset, min(end, size));
    this.end = sectionStart(section) + <usize>min(end, size);
    this.ready = sectionsOnDisk & (1 << section) ? this.at : this.end;
    this.failed = this.hasRead = false;
    return this;
  }

  get offset(): u32 {
    return <u32>(this.at - sectionStart(this.section));
  }

  fail(problem: Problem, value: u64): void {
    if (!this.failed) noteDamage(problem, <f64>value);
    this.failed = true;
    this.at = this.ready = this.end;
  }

  skip(count: u64): void {
    if (count <= <u64>(this.ready - this.at) || this.reach(count)) this.at += <usize>count;
  }

  byte(): u32 {
    return this.at < this.ready || this.reach(1) ? load<u8>(this.at++) : 0;
  }

  /** Of a wider value, the low eight bytes. */
  uint(size: u32): u64 {
    const start = this.at;
    this.skip(size);
    if (this.failed || size === 0) return 0;
    return size >= 8 ? load<u64>(start) : load<u64>(start) & (((<u64>1) << (size * 8)) - 1);
  }

  uleb(): u64 {
    let byte = this.byte();
    let value = <u64>(byte & 0x7f);
    for (let shift: u64 = 7; byte >= 0x80; shift += 7) {
      byte = this.byte();
      if (shift < 64) value |= (<u64>(byte & 0x7f)) << shift;
    }
    return value;
  }

  sleb(): i64 {
    const start = this.at;
    const value = <i64>this.uleb();
    const unused = 64 - 7 * <i64>(this.at - start);
    return unused > 0 && !this.failed ? (value << unused) >> unused : value;
  }

  /** Where the string starts, or 0 if it has no end. */
  cString(): usize {
    const start = this.at;
    while (this.byte() !== 0) {}
    return this.failed ? 0 : start;
  }

  /** One that comes back for more is probably reading a whole unit. */
  private reach(count: u64): bool {
    if (count > <u64>(this.end - this.at)) {
      this.fail(Problem.EndsEarly, this.section);
      return false;
    }
    this.ready = min(this.end, loadBytes(this.at, this.at + <usize>count + (this.hasRead ? READ_AHEAD_BYTES : 0)));
    this.hasRead = true;
    return true;
  }
}
