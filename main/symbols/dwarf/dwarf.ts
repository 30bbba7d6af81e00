import { readFileSync } from 'node:fs';
import { lazy } from '../../../shared/lazy.ts';
import type { SourceLocation } from '../../../shared/model/traces.ts';
import { hex } from '../../../shared/units.ts';
import { productPath } from '../../store/paths.ts';
import { cStringAt } from '../../wasm/reader.ts';
import type { Damage } from '../damage.ts';
import { demangle } from '../demangle.ts';
import { AREAS, place } from './arena.ts';
import { Problem, Section } from './engine/enums.ts';

const SECTION_NAMES: Record<Section, string> = {
  [Section.Info]: '.debug_info',
  [Section.Abbrev]: '.debug_abbrev',
  [Section.Line]: '.debug_line',
  [Section.LineStr]: '.debug_line_str',
  [Section.Str]: '.debug_str',
  [Section.StrOffsets]: '.debug_str_offsets',
  [Section.Addr]: '.debug_addr',
  [Section.Ranges]: '.debug_ranges',
  [Section.Rnglists]: '.debug_rnglists',
};

const PROBLEMS: Record<Problem, (value: number) => string> = {
  [Problem.EndsEarly]: (section) => `${SECTION_NAMES[section as Section]} is missing or ends early`,
  [Problem.UnitVersion]: (version) => `DWARF version ${version} is not known`,
  [Problem.LineVersion]: (version) => `DWARF line table version ${version} is not known`,
  [Problem.AddressSize]: (size) => `addresses cannot be ${size} bytes`,
  [Problem.Abbreviation]: (code) => `DWARF abbreviation ${code} is missing`,
  [Problem.Form]: (form) => `DWARF form ${hex(form)} is not known`,
  [Problem.RangeEntry]: (kind) => `DWARF range entry ${kind} is not known`,
  [Problem.LineRange]: () => 'a DWARF line table has a line range of 0',
};

const ADDRESSES_AT_ONCE = 2048;

interface Engine {
  setSection(section: Section, start: number, size: number, isLoaded: boolean): void;
  open(answers: number, text: number, work: number, end: number, hasCodeAtZero: boolean): number;
  find(addresses: number, count: number, declarationsOnly: boolean): void;
  listFiles(unit: number): void;
  textEnd(): number;
}

export interface Found {
  /** Innermost first, inlined calls included. Empty where there is no debug information. */
  locations: SourceLocation[];
  /** A function that the linker removed claims the address too. */
  contested: boolean;
}

const compileEngine = lazy(() => new WebAssembly.Module(readFileSync(productPath('dist', 'dwarf.wasm'))));

/** Answers "which source lines are these addresses?". Each part that is damaged is noted, and done without. */
export class Dwarf {
  private readonly engine: Engine;
  private readonly bytes: Buffer<ArrayBuffer>;
  private readonly answers: Uint32Array;
  private unitCount = 0;

  constructor(
    section: (name: string) => Uint8Array,
    private readonly damage: Damage,
    hasCodeAtZero: boolean,
  ) {
    // In the order of their numbers.
    const parts = Object.values(SECTION_NAMES).map(section);
    const {
      arena: { memory, contents, holes, load },
      addresses,
    } = place(parts);
    const noteDamage = (problem: Problem, value: number): void => damage.note(PROBLEMS[problem](value));
    this.engine = new WebAssembly.Instance(compileEngine(), { env: { memory }, host: { noteDamage, loadBytes: load } })
      .exports as unknown as Engine;
    this.bytes = Buffer.from(memory.buffer);
    this.answers = new Uint32Array(memory.buffer, AREAS.answers);
    addresses.forEach((address, index) => {
      const isLoaded = !holes.some(({ start, end }) => start <= address && address < end);
      this.engine.setSection(index, address, parts[index]?.length ?? 0, isLoaded);
    });
    const open = (): void => {
      this.unitCount = this.engine.open(AREAS.answers, AREAS.text, AREAS.work, contents.byteOffset, hasCodeAtZero);
    };
    if (!this.fits(open)) damage.note('it has more units than can be read');
  }

  /** Looks them all up together. With `declarations`, each gives only its function and the line that declares it. */
  find(addresses: readonly number[], what: 'lines' | 'declarations'): Map<number, Found> {
    const found = new Map<number, Found>();
    const sorted = this.unitCount > 0 ? new Float64Array(new Set(addresses)).sort() : new Float64Array();
    for (let at = 0; at < sorted.length; at += ADDRESSES_AT_ONCE)
      this.search(sorted.subarray(at, at + ADDRESSES_AT_ONCE), what === 'declarations', found);
    return found;
  }

  /** Null if no unit names the file; `text` is null unless the build embedded it. */
  sourceFile(path: string): { text: string | null } | null {
    for (let unit = 0; unit < this.unitCount; unit++) {
      if (!this.fits(() => this.engine.listFiles(unit))) continue;
      const strings = this.strings();
      const { answers } = this;
      for (let at = 1; at < 1 + 2 * (answers[0] as number); at += 2) {
        const text = answers[at + 1];
        if (strings[answers[at] as number] === path) return { text: (text && cStringAt(this.bytes, text)) || null };
      }
    }
    return null;
  }

  /** The engine traps when one of its areas is full. */
  private fits(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) return false;
      throw error;
    }
  }

  /** By their numbers, of which 0 is none. */
  private strings(): string[] {
    return this.bytes.toString('utf8', AREAS.text - 1, this.engine.textEnd()).split('\0');
  }

  private search(addresses: Float64Array, declarationsOnly: boolean, found: Map<number, Found>): void {
    new Float64Array(this.bytes.buffer, AREAS.addresses).set(addresses);
    if (this.fits(() => this.engine.find(AREAS.addresses, addresses.length, declarationsOnly))) {
      this.collect(addresses, found);
    } else if (addresses.length > 1) {
      const half = addresses.length >> 1;
      for (const part of [addresses.subarray(0, half), addresses.subarray(half)])
        this.search(part, declarationsOnly, found);
    } else {
      this.damage.note('a part of it is too large to read');
    }
  }

  /** Reads what `putAnswer` in `engine/answers.ts` wrote. Line 0 and column 0 mean "none". */
  private collect(addresses: Float64Array, found: Map<number, Found>): void {
    const { answers } = this;
    const strings = this.strings();
    for (let index = 0, at = 0; index < addresses.length; index++) {
      const claimsFromZero = answers[at++] as number;
      const isFromZero = answers[at++] as number;
      const locations: SourceLocation[] = [];
      for (let left = answers[at++] as number; left > 0; left--, at += 4) {
        const name = strings[answers[at] as number];
        const line = answers[at + 2] || null;
        locations.push({
          function: name ? demangle(name) : null,
          file: strings[answers[at + 1] as number] || null,
          line,
          column: (line && answers[at + 3]) || null,
        });
      }
      const contested = claimsFromZero > isFromZero;
      // A removed function's lines start at 0 too, and cannot be told from those of code that really is there.
      found.set(addresses[index] as number, { locations: contested && isFromZero ? [] : locations, contested });
    }
  }
}
