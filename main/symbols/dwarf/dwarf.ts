import type { SourceLocation } from '../../../shared/model/traces.ts';
import type { Damage } from '../damage.ts';
import { demangle } from '../demangle.ts';
import type { SectionName, Sections } from './constants.ts';
import { Entry, Slot } from './entry.ts';
import { type LineHeader, readLineHeader } from './line-header.ts';
import { LineTable } from './line-table.ts';
import { type Range, RangeIndex, recordedRanges } from './ranges.ts';
import { type Scope, Scopes } from './scopes.ts';
import { Unit } from './unit.ts';

/** Real chains have two links: an inlined copy, its abstract origin, and that one's declaration. */
const MAX_ORIGIN_LINKS = 8;

/** A unit, with the parts of it that have been read so far. Null stands for one that is absent or damaged. */
interface OpenUnit extends Range {
  unit: Unit;
  scopes?: Scopes;
  header?: LineHeader | null;
  lines?: LineTable | null;
}

/**
 * Answers "which source line is this address?". It indexes the units by their first entries, and reads a unit's
 * functions and lines only when an address falls in it. Each part that is damaged is noted, and done without.
 */
export class Dwarf {
  private readonly units: OpenUnit[] = [];
  private readonly unitsByOffset: RangeIndex<OpenUnit>;
  private readonly unitsByAddress: RangeIndex<Range & { open: OpenUnit }>;
  private readonly names = new Map<number, string | null>();
  private readonly entry = new Entry();
  /** The lengths of the ranges that start at 0, which is where some linkers put what they have removed. */
  private readonly lengthsAtZero: number[] = [];

  constructor(
    read: (name: SectionName) => Uint8Array,
    private readonly damage: Damage,
    private readonly hasCodeAtZero: boolean,
  ) {
    const found: Partial<Record<SectionName, Uint8Array>> = {};
    const sections: Sections = (name) => {
      found[name] ??= read(name);
      return found[name];
    };
    const covered: (Range & { open: OpenUnit })[] = [];
    damage.salvage(() => {
      for (let offset = 0; offset < sections('info').length; ) {
        const unit = new Unit(sections, offset, hasCodeAtZero);
        const open = { start: unit.start, end: unit.end, unit };
        for (const { start, end } of this.rangesOf(open)) covered.push({ start, end, open });
        this.units.push(open);
        offset = unit.end;
      }
    });
    this.unitsByOffset = new RangeIndex(this.units);
    this.unitsByAddress = new RangeIndex(covered);
  }

  /** Innermost first, inlined calls included. Empty where there is no debug information. */
  locate(address: number): SourceLocation[] {
    const open = this.unitsByAddress.find(address)?.open;
    if (!open) return [];
    const row = this.linesOf(open)?.at(address);
    const chain = this.scopesOf(open).at(address);
    const innermost = chain.at(-1);
    if (!innermost && !row) return [];
    const locations = [this.location(open, innermost, row?.file, row?.line, row?.column)];
    if (!row) (locations[0] as SourceLocation).file = this.declaration(address)?.file ?? null;
    for (let depth = chain.length - 1; depth > 0; depth--) {
      const { callFile, callLine, callColumn } = chain[depth] as Scope;
      locations.push(this.location(open, chain[depth - 1], callFile, callLine, callColumn));
    }
    return locations;
  }

  /** The function that covers an address, and the line that declares it. */
  declaration(address: number): SourceLocation | null {
    const open = this.unitsByAddress.find(address)?.open;
    const scope = open && this.scopesOf(open).at(address)[0];
    if (!scope) return null;
    const inherited = (slot: number): [OpenUnit, number] | null =>
      this.searchOrigins(scope.offset, (entry, home) =>
        entry.has(slot) ? [home, entry.number(slot) as number] : null,
      );
    const [home = open, file] = inherited(Slot.declFile) ?? [];
    return this.location(home, scope, file, inherited(Slot.declLine)?.[1], 0);
  }

  /** Null if no unit names the file; `text` is null unless the build embedded it. */
  sourceFile(path: string): { text: string | null } | null {
    for (const open of this.units) {
      const file = this.headerOf(open)?.files.find((entry) => entry?.path === path);
      if (file) return { text: this.damage.salvage(() => open.unit.string(file.source, 'line')) || null };
    }
    return null;
  }

  functionsAtZero(): number {
    return this.lengthsAtZero.length;
  }

  isClaimedByRemovedCode(address: number): boolean {
    return (
      this.lengthsAtZero.length > Number(this.hasCodeAtZero) && this.lengthsAtZero.some((length) => address < length)
    );
  }

  private rangesOf(open: OpenUnit): Range[] {
    const { unit } = open;
    const recorded = this.damage.salvage(() => recordedRanges(unit, unit.root)) ?? [];
    for (const { start, end } of recorded) if (start === 0 && end > 1) this.lengthsAtZero.push(end);
    const live = recorded.filter((range) => unit.isLive(range));
    return live.length > 0 ? live : this.scopesOf(open).functions;
  }

  /** Line 0 and column 0 mean "none". */
  private location(
    open: OpenUnit,
    scope: Scope | undefined,
    file?: number,
    line?: number,
    column?: number,
  ): SourceLocation {
    const path = file === undefined ? null : this.headerOf(open)?.files[file]?.path;
    return {
      function: scope ? this.nameOf(scope.named) : null,
      file: path || null,
      line: line || null,
      column: (line && column) || null,
    };
  }

  private nameOf(offset: number): string | null {
    let name = this.names.get(offset);
    if (name !== undefined) return name;
    let plain = null as string | null;
    const linkageName = this.searchOrigins(offset, (entry, { unit }) => {
      const found = unit.string(entry.get(Slot.linkageName) ?? entry.get(Slot.mipsLinkageName));
      if (!found) plain ??= unit.string(entry.get(Slot.name));
      return found;
    });
    name = linkageName ? demangle(linkageName) : plain;
    this.names.set(offset, name);
    return name;
  }

  /** Tries an entry, then the entries that it is an instance of. With LTO those are in other units. */
  private searchOrigins<T>(start: number, pick: (entry: Entry, home: OpenUnit) => T | null): T | null {
    return this.damage.salvage(() => {
      for (let offset = start, links = 0; links < MAX_ORIGIN_LINKS; links++) {
        const home = this.unitsByOffset.find(offset);
        if (!home) break;
        const entry = home.unit.entryAt(offset, this.entry);
        const found = pick(entry, home);
        if (found) return found;
        const origin = entry.get(Slot.abstractOrigin) ?? entry.get(Slot.specification);
        if (!origin) break;
        offset = home.unit.reference(origin);
      }
      return null;
    });
  }

  private scopesOf(open: OpenUnit): Scopes {
    open.scopes ??= new Scopes(open.unit, this.damage);
    return open.scopes;
  }

  private headerOf(open: OpenUnit): LineHeader | null {
    if (open.header === undefined) open.header = this.damage.salvage(() => readLineHeader(open.unit));
    return open.header;
  }

  private linesOf(open: OpenUnit): LineTable | null {
    const header = this.headerOf(open);
    if (open.lines === undefined) open.lines = header && new LineTable(open.unit, header, this.damage);
    return open.lines;
  }
}
