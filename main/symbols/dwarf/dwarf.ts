import type { SourceLocation } from '../../../shared/model/traces.ts';
import { FormatError } from '../../wasm/reader.ts';
import { demangle } from '../demangle.ts';
import { Attribute, type Sections } from './constants.ts';
import type { Value } from './forms.ts';
import { type LineHeader, readLineHeader } from './line-header.ts';
import { LineTable } from './line-table.ts';
import { liveRanges, type Range, RangeIndex } from './ranges.ts';
import { Scopes } from './scopes.ts';
import { Unit } from './unit.ts';

/** Real chains have two links: an inlined copy, its abstract origin, and that one's declaration. */
const MAX_ORIGIN_LINKS = 8;

function remember<Key, T>(cache: Map<Key, T>, key: Key, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/**
 * Answers "which source line is this address?". It indexes the units by their first entries, and reads a unit's
 * functions and lines only when an address falls in it. Lookups throw `FormatError` where the data is damaged.
 */
export class Dwarf {
  /** Why indexing stopped early, if it did. The units before the damage still work. */
  readonly damage: string | null = null;
  private readonly units: Unit[] = [];
  private readonly unitsByOffset: RangeIndex<Unit>;
  private readonly unitsByAddress: RangeIndex<Range & { unit: Unit }>;
  private readonly scopes = new Map<Unit, Scopes>();
  private readonly headers = new Map<Unit, LineHeader | null>();
  private readonly lineTables = new Map<Unit, LineTable | null>();
  private readonly names = new Map<number, string | null>();

  constructor(sections: Sections) {
    const covered: (Range & { unit: Unit })[] = [];
    try {
      for (let offset = 0; offset < sections('info').length; ) {
        const unit = new Unit(sections, offset);
        const declared = liveRanges(unit, unit.root);
        const ranges = declared.length > 0 ? declared : this.scopesOf(unit).functions;
        for (const { start, end } of ranges) covered.push({ start, end, unit });
        this.units.push(unit);
        offset = unit.end;
      }
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.damage = error.message;
    }
    this.unitsByOffset = new RangeIndex(this.units);
    this.unitsByAddress = new RangeIndex(covered);
  }

  /** Innermost first, inlined calls included. Empty where there is no debug information. */
  locate(address: number): SourceLocation[] {
    const unit = this.unitsByAddress.find(address)?.unit;
    if (!unit) return [];
    const row = this.linesOf(unit)?.at(address);
    let place = this.place(unit, row?.file, row?.line, row?.column);
    const chain = this.scopesOf(unit).at(address).reverse();
    if (chain.length === 0) return row ? [{ function: null, ...place }] : [];
    if (!row) place.file = this.declaration(address)?.file ?? null;
    return chain.map(({ offset }) => {
      const location = { function: this.nameOf(offset), ...place };
      // An inlined call's entry says where it was called from, which is the place in the next scope out.
      const entry = unit.entryAt(offset);
      const number = (attribute: number): number | undefined => entry.get(attribute)?.number;
      place = this.place(unit, number(Attribute.callFile), number(Attribute.callLine), number(Attribute.callColumn));
      return location;
    });
  }

  /** The function that covers an address, and the line that declares it. */
  declaration(address: number): SourceLocation | null {
    const unit = this.unitsByAddress.find(address)?.unit;
    const scope = unit && this.scopesOf(unit).at(address)[0];
    if (!scope) return null;
    const file = this.inherited(scope.offset, Attribute.declFile);
    const line = this.inherited(scope.offset, Attribute.declLine)?.value.number;
    return { function: this.nameOf(scope.offset), ...this.place(file?.unit ?? unit, file?.value.number, line, 0) };
  }

  /** Null if no unit names the file; `text` is null unless the build embedded it. */
  sourceFile(path: string): { text: string | null } | null {
    for (const unit of this.units) {
      const file = this.headerOf(unit)?.files.find((entry) => entry?.path === path);
      if (file) return { text: unit.string(file.source, 'line') || null };
    }
    return null;
  }

  /** Line 0 and column 0 mean "none". */
  private place(unit: Unit, file?: number, line?: number, column?: number): Omit<SourceLocation, 'function'> {
    const path = file === undefined ? null : this.headerOf(unit)?.files[file]?.path;
    return { file: path || null, line: line || null, column: (line && column) || null };
  }

  private nameOf(offset: number): string | null {
    return remember(this.names, offset, () => {
      const text = (attribute: number): string | null => {
        const found = this.inherited(offset, attribute);
        return found ? found.unit.string(found.value) : null;
      };
      const linkageName = text(Attribute.linkageName) ?? text(Attribute.mipsLinkageName);
      return linkageName ? demangle(linkageName) : text(Attribute.name);
    });
  }

  /** An attribute of an entry, or of the entries that it is an instance of. With LTO those are in other units. */
  private inherited(start: number, attribute: number): { unit: Unit; value: Value } | null {
    for (let offset = start, links = 0; links < MAX_ORIGIN_LINKS; links++) {
      const unit = this.unitsByOffset.find(offset);
      if (!unit) break;
      const entry = unit.entryAt(offset);
      const value = entry.get(attribute);
      if (value) return { unit, value };
      const origin = entry.get(Attribute.abstractOrigin) ?? entry.get(Attribute.specification);
      if (!origin) break;
      offset = unit.reference(origin);
    }
    return null;
  }

  private scopesOf(unit: Unit): Scopes {
    return remember(this.scopes, unit, () => new Scopes(unit));
  }

  private headerOf(unit: Unit): LineHeader | null {
    return remember(this.headers, unit, () => readLineHeader(unit));
  }

  private linesOf(unit: Unit): LineTable | null {
    const header = this.headerOf(unit);
    return remember(this.lineTables, unit, () => header && new LineTable(unit, header));
  }
}
