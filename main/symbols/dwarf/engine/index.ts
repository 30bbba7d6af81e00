/**
 * Finds source lines in DWARF 2 to 5. This folder is AssemblyScript, compiled to WebAssembly, because a command runs
 * too briefly for JavaScript to reach its speed. It also keeps a hostile file inside a memory of its own.
 */
import { beginAnswers, pathOf, put, putAnswer } from './answers';
import { Slot } from './entry';
import { LineHeader } from './line-header';
import { findRows } from './line-program';
import { Queries, Query } from './queries';
import { ranges } from './ranges';
import { findScopes } from './scopes';
import { clearText, setTextArea } from './text';
import { Unit } from './unit';
import { openUnits, unitAt, unitCount } from './units';
import { create, mark, releaseTo, setWorkspace } from './workspace';

export { setSection } from './cursor';
export { textEnd } from './text';

let answers: usize = 0;
let answersEnd: usize = 0;
let afterUnits: usize = 0;

/** The areas for answers, for text and for work lie one after another. Returns the number of units. */
export function open(answersAt: usize, textAt: usize, workAt: usize, end: usize, hasCodeAtZero: bool): u32 {
  answers = answersAt;
  answersEnd = textAt;
  setTextArea(textAt, workAt);
  setWorkspace(workAt, end);
  openUnits(hasCodeAtZero);
  afterUnits = mark();
  return unitCount;
}

function forget(unit: Unit): void {
  unit.abbreviations = null;
  unit.lineHeader = 0;
  unit.isSearched = false;
}

function begin(): void {
  releaseTo(afterUnits);
  clearText();
  beginAnswers(answers, answersEnd);
}

/** False if the unit does not say which code it covers, or says it in a damaged way. */
function assignByRanges(unit: Unit, queries: Queries): bool {
  for (ranges.open(unit, unit.root); ranges.next(); ) {
    for (let index = queries.firstFrom(ranges.start); queries.hasBefore(index, ranges.end); index++) {
      const query = queries.at(index);
      if (ranges.start === 0) query.claimsFromZero++;
      if (ranges.start < query.unitRank || !unit.isLive(ranges.start)) continue;
      query.unit = unit;
      query.unitRank = ranges.start + 1;
    }
  }
  return !ranges.failed && (unit.root.has(Slot.Ranges) || unit.root.has(Slot.HighPc));
}

/** Those of the queries that are in a unit, or that are in none. */
function queriesIn(unit: Unit | null, all: Queries): Queries {
  let count: u32 = 0;
  for (let index: u32 = 0; index < all.count; index++) if (all.at(index).unit === unit) count++;
  const own = Queries.withRoomFor(count);
  for (let index: u32 = 0; index < all.count; index++) if (all.at(index).unit === unit) own.add(all.at(index));
  return own;
}

function assignByFunctions(unit: Unit, all: Queries): void {
  const left = queriesIn(null, all);
  findScopes(unit, left);
  for (let index: u32 = 0; index < left.count; index++) if (left.at(index).scope) left.at(index).unit = unit;
}

/** Takes `count` addresses in rising order, as doubles, and answers for each. */
export function find(addresses: usize, count: u32, declarationsOnly: bool): void {
  begin();
  const queries = Queries.withRoomFor(count);
  for (let index: u32 = 0; index < count; index++) {
    const query = create<Query>();
    query.address = <u64>load<f64>(addresses + 8 * index);
    query.file = -1;
    queries.add(query);
  }
  for (let index: u32 = 0; index < unitCount; index++) {
    const unit = unitAt(index);
    forget(unit);
    unit.isRanged = assignByRanges(unit, queries);
  }
  for (let index: u32 = 0; index < unitCount; index++)
    if (!unitAt(index).isRanged) assignByFunctions(unitAt(index), queries);
  for (let index: u32 = 0; index < count; index++) {
    const unit = queries.at(index).unit;
    if (!unit || unit.isSearched) continue;
    const own = queriesIn(unit, queries);
    unit.isSearched = true;
    findRows(unit, own);
    findScopes(unit, own);
  }
  for (let index: u32 = 0; index < count; index++) putAnswer(queries.at(index), declarationsOnly);
}

/** Answers with the number of a unit's files, then each one's path and the address of its embedded text. */
export function listFiles(index: u32): void {
  begin();
  const unit = unitAt(index);
  forget(unit);
  const header = LineHeader.of(unit);
  put(header.fileCount);
  for (let number: u32 = 0; number < header.fileCount; number++) {
    const file = header.file(number);
    put(pathOf(unit, number));
    put(file ? <u32>unit.string(file.sourceForm, file.source) : 0);
  }
}
