/** Writes what was found for the host: numbers here, and the strings that they refer to in `text.ts`. */
import { appendDemangled } from './demangle';
import { ENTRY_BYTES, Entry, Slot } from './entry';
import { LineHeader } from './line-header';
import { Query, Scope } from './queries';
import { appendPathPart, finishString, textEnd } from './text';
import { Unit } from './unit';
import { inherit } from './units';

const entry = changetype<Entry>(memory.data(ENTRY_BYTES));

let next: usize = 0;
let limit: usize = 0;

export function beginAnswers(start: usize, end: usize): void {
  next = start;
  // The byte before the text has to stay a NUL.
  limit = end - 4;
}

export function put(value: u32): void {
  if (next >= limit) unreachable();
  store<u32>(next, value);
  next += 4;
}

export function pathOf(unit: Unit, index: i32): i32 {
  const header = LineHeader.of(unit);
  const file = header.file(index);
  if (!file || file.name === 0) return 0;
  if (file.path === 0) {
    const start = textEnd();
    appendPathPart(start, header.folderName(0));
    if (file.folder > 0) appendPathPart(start, header.folderName(file.folder));
    appendPathPart(start, file.name);
    file.path = finishString();
  }
  return file.path;
}

function inheritedString(unit: Unit, scope: Scope, slot: Slot): usize {
  const home = inherit(unit, scope.offset, slot, entry);
  return home ? home.string(entry.form(slot), entry.value(slot)) : 0;
}

function nameOf(unit: Unit, scope: Scope | null): i32 {
  if (!scope) return 0;
  if (scope.name !== 0) return scope.name;
  let name = inheritedString(unit, scope, Slot.LinkageName);
  if (name === 0) name = inheritedString(unit, scope, Slot.Name);
  if (name === 0) return 0;
  appendDemangled(name);
  scope.name = finishString();
  return scope.name;
}

function declaringFile(unit: Unit, scope: Scope): i32 {
  const home = inherit(unit, scope.offset, Slot.DeclFile, entry);
  return home ? pathOf(home, <i32>entry.value(Slot.DeclFile)) : 0;
}

function putLocation(name: i32, path: i32, line: u32, column: u32): void {
  put(name);
  put(path);
  put(line);
  put(column);
}

/** The claims from 0, whether the answer came from one of them, the number of locations, and each, innermost first. */
export function putAnswer(query: Query, declarationOnly: bool): void {
  const unit = query.unit;
  let outermost: Scope | null = null;
  let count = 0;
  for (let scope: Scope | null = query.scope; scope !== null; count++) {
    outermost = scope;
    scope = scope.host;
  }
  if (count === 0 && query.file >= 0 && !declarationOnly) count = 1;
  put(query.claimsFromZero);
  put(query.unitRank === 1 ? 1 : 0);
  put(declarationOnly ? min(count, 1) : count);
  if (!unit || count === 0) return;
  if (declarationOnly && outermost) {
    const line = inherit(unit, outermost.offset, Slot.DeclLine, entry) ? <u32>entry.value(Slot.DeclLine) : 0;
    putLocation(nameOf(unit, outermost), declaringFile(unit, outermost), line, 0);
    return;
  }
  const path = query.file < 0 && outermost ? declaringFile(unit, outermost) : pathOf(unit, query.file);
  putLocation(nameOf(unit, query.scope), path, query.line, query.column);
  for (let call = changetype<Scope>(query.scope); --count > 0; call = changetype<Scope>(call.host))
    putLocation(nameOf(unit, call.host), pathOf(unit, call.callFile), call.callLine, call.callColumn);
}
