import type { Damage } from '../damage.ts';
import { Tag } from './constants.ts';
import { Entry, Slot } from './entry.ts';
import { liveRanges, type Range, RangeIndex } from './ranges.ts';
import type { Unit } from './unit.ts';

/** A function, or a call inlined into one. */
export interface Scope {
  /** Of its entry in `.debug_info`, and of the entry that names it. */
  offset: number;
  named: number;
  ranges: Range[];
  inlined: Scope[];
  /** Where an inlined call was made, which is a place in the next scope out. */
  callFile: number | undefined;
  callLine: number;
  callColumn: number;
}

const HAS_CODE = (1 << Slot.lowPc) | (1 << Slot.ranges);
const HAS_NAME = (1 << Slot.name) | (1 << Slot.linkageName) | (1 << Slot.mipsLinkageName);

function holds({ ranges }: Scope, address: number): boolean {
  for (const { start, end } of ranges) if (start <= address && address < end) return true;
  return false;
}

/** The functions of one unit, with the calls inlined into each. Those before any damage are kept. */
export class Scopes {
  readonly functions: (Range & { scope: Scope })[] = [];
  private readonly index: RangeIndex<Range & { scope: Scope }>;

  constructor(
    private readonly unit: Unit,
    private readonly damage: Damage,
  ) {
    damage.salvage(() => this.walk());
    this.index = new RangeIndex(this.functions);
  }

  /** The function at an address, then each call inlined there: outermost first. */
  at(address: number): Scope[] {
    const chain: Scope[] = [];
    for (let scope = this.index.find(address)?.scope; scope; scope = scope.inlined.find((each) => holds(each, address)))
      chain.push(scope);
    return chain;
  }

  private walk(): void {
    const { unit } = this;
    const [reader, entry] = [unit.readerAt(unit.firstEntry), new Entry()];
    // For each open entry, the scope that its children belong to. Inside a removed function there is none.
    const open: (Scope | undefined)[] = [];
    let host: Scope | undefined;
    while (reader.offset < reader.end) {
      const offset = reader.offset;
      const abbreviation = unit.readAbbreviation(reader);
      if (!abbreviation) {
        host = open.pop();
        continue;
      }
      const isFunction = abbreviation.tag === Tag.subprogram;
      let scope = isFunction ? undefined : host;
      if (abbreviation.slots & HAS_CODE && (isFunction || (host && abbreviation.tag === Tag.inlinedSubroutine))) {
        unit.readAttributes(reader, abbreviation, entry);
        scope = this.add(offset, entry, scope);
      } else {
        unit.skipAttributes(reader, abbreviation);
      }
      if (!abbreviation.hasChildren) continue;
      open.push(host);
      host = scope;
    }
  }

  private add(offset: number, entry: Entry, host: Scope | undefined): Scope | undefined {
    const ranges = this.damage.salvage(() => liveRanges(this.unit, entry));
    if (!ranges?.length) return undefined;
    const origin = entry.present & HAS_NAME ? undefined : entry.get(Slot.abstractOrigin);
    const scope: Scope = {
      offset,
      named: origin ? this.unit.reference(origin) : offset,
      ranges,
      inlined: [],
      callFile: entry.number(Slot.callFile),
      callLine: entry.number(Slot.callLine) ?? 0,
      callColumn: entry.number(Slot.callColumn) ?? 0,
    };
    if (host) host.inlined.push(scope);
    else for (const { start, end } of ranges) this.functions.push({ start, end, scope });
    return scope;
  }
}
