import { Tag } from './constants.ts';
import { liveRanges, type Range, RangeIndex } from './ranges.ts';
import type { Entry, Unit } from './unit.ts';

/** A function, or a call inlined into one. */
export interface Scope {
  /** Of its entry in `.debug_info`. */
  offset: number;
  ranges: Range[];
  inlined: Scope[];
}

/** The functions of one unit, with the calls inlined into each. */
export class Scopes {
  readonly functions: (Range & { scope: Scope })[] = [];
  private readonly index: RangeIndex<Range & { scope: Scope }>;

  constructor(unit: Unit) {
    const reader = unit.readerAt(unit.firstEntry);
    // For each open entry, the scope that its children belong to. Inside a removed function there is none.
    const open: (Scope | undefined)[] = [];
    while (!reader.done) {
      const offset = reader.offset;
      const abbreviation = unit.readAbbreviation(reader);
      if (!abbreviation) {
        open.pop();
        continue;
      }
      let scope = open.at(-1);
      const isFunction = abbreviation.tag === Tag.subprogram;
      if (isFunction || (scope && abbreviation.tag === Tag.inlinedSubroutine)) {
        const entry: Entry = new Map();
        unit.readAttributes(reader, abbreviation, entry);
        scope = this.add({ offset, ranges: liveRanges(unit, entry), inlined: [] }, isFunction ? undefined : scope);
      } else {
        unit.readAttributes(reader, abbreviation);
      }
      if (abbreviation.hasChildren) open.push(scope);
    }
    this.index = new RangeIndex(this.functions);
  }

  /** The function at an address, then each call inlined there: outermost first. */
  at(address: number): Scope[] {
    const holds = ({ ranges }: Scope): boolean => ranges.some(({ start, end }) => start <= address && address < end);
    const chain: Scope[] = [];
    for (let scope = this.index.find(address)?.scope; scope; scope = scope.inlined.find(holds)) chain.push(scope);
    return chain;
  }

  private add(scope: Scope, host: Scope | undefined): Scope | undefined {
    if (scope.ranges.length === 0) return undefined;
    if (host) host.inlined.push(scope);
    else for (const range of scope.ranges) this.functions.push({ ...range, scope });
    return scope;
  }
}
