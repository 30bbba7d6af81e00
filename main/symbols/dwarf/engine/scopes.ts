import { Cursor } from './cursor';
import { ENTRY_BYTES, Entry, Slot } from './entry';
import { Section } from './enums';
import { Queries, Scope } from './queries';
import { ranges } from './ranges';
import { Unit } from './unit';
import { create } from './workspace';

const INLINED_SUBROUTINE = 0x1d;
const SUBPROGRAM = 0x2e;
const MAX_DEPTH = 1024;

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));
const entry = changetype<Entry>(memory.data(ENTRY_BYTES));
/** For each open entry, the scope that its children belong to. There is none in a function that holds no query. */
const HOSTS = memory.data(4 * MAX_DEPTH);

let unanswered: u32 = 0;

function createScope(offset: u32, host: Scope | null): Scope {
  const scope = create<Scope>();
  scope.offset = offset;
  scope.callFile = entry.has(Slot.CallFile) ? <i32>entry.value(Slot.CallFile) : -1;
  scope.callLine = <u32>entry.value(Slot.CallLine);
  scope.callColumn = <u32>entry.value(Slot.CallColumn);
  scope.host = host;
  return scope;
}

/** Makes the entry just read the scope of the queries in its code. Null if there are none. */
function claim(unit: Unit, queries: Queries, offset: u32, host: Scope | null): Scope | null {
  let scope: Scope | null = null;
  for (ranges.open(unit, entry); ranges.next(); ) {
    if (!unit.isLive(ranges.start)) continue;
    for (let index = queries.firstFrom(ranges.start); queries.hasBefore(index, ranges.end); index++) {
      const query = queries.at(index);
      if (host ? query.scope !== host : ranges.start < query.functionRank) continue;
      if (!scope) scope = createScope(offset, host);
      query.scope = scope;
      if (host) continue;
      if (ranges.start > 0 && query.functionRank <= 1) unanswered--;
      query.functionRank = ranges.start + 1;
    }
  }
  return scope;
}

/** Gives each query the function that it is in, and the calls inlined there. What is found before any damage stays. */
export function findScopes(unit: Unit, queries: Queries): void {
  let host: Scope | null = null;
  let depth = 0;
  // That of the last function that held a query. Once all have one, the walk ends with it.
  let lastDepth = 0;
  unanswered = queries.count;
  for (
    cursor.open(Section.Info, unit.firstEntry, unit.end);
    cursor.at < cursor.end && (unanswered > 0 || depth > lastDepth);
  ) {
    const offset = cursor.offset;
    const abbreviation = unit.readAbbreviation(cursor);
    if (!abbreviation) {
      host = depth > 0 ? load<Scope | null>(HOSTS + 4 * --depth) : null;
      continue;
    }
    const isFunction = abbreviation.tag === SUBPROGRAM;
    const hasCode = (abbreviation.slots & ((1 << Slot.LowPc) | (1 << Slot.Ranges))) !== 0;
    const isScope = hasCode && (isFunction || (host !== null && abbreviation.tag === INLINED_SUBROUTINE));
    unit.readAttributes(cursor, abbreviation, isScope ? entry : null);
    let scope: Scope | null = isFunction ? null : host;
    if (isScope) scope = claim(unit, queries, offset, scope);
    if (isFunction && scope !== null) lastDepth = depth;
    if (!abbreviation.hasChildren) continue;
    if (depth === MAX_DEPTH) return;
    store<Scope | null>(HOSTS + 4 * depth++, host);
    host = scope;
  }
}
