/**
 * C++ names with no expression, function type or array in them, which is nearly all. The rest is left to the host's
 * library, which takes longer to start than a whole trace takes to decode.
 */
// biome-ignore format: one line to a name would fill the screen
import {
  atDigit, begin, copy, copyDigits, endsInReference, expect, giveUp, goTo, hasMore, isUncommon, length, OUTPUT, partFrom,
  peek, position, readNumber, repeat, takes, truncate, write,
} from './demangle-io';
import { takeBuiltinType, takeLiteralSuffix, takeOperator } from './demangle-tables';
import { append, appendByte, lengthOf } from './text';

const MAX_PARTS: u32 = 256;
const MAX_DEPTH = 64;
/** In place of a part: a pack, and a substitution that is different for each of a pack's elements. */
const PACK = u32.MAX_VALUE;

const SUBSTITUTIONS = memory.data(4 * MAX_PARTS);
/** The arguments of the function's own template, which `T_` refers to, and the elements of the one that is a pack. */
const PARAMETERS = memory.data(4 * MAX_PARTS);
const ELEMENTS = memory.data(4 * MAX_PARTS);

let substitutionCount: u32 = 0;
let parameterCount: u32 = 0;
let elementCount: u32 = 0;
/** The element that a pack stands for, while it is being expanded. */
let element = -1;
let depth = 0;
/** What the last name that was read says of its function. */
let hasReturnType = false;
let isConst = false;

function remember(start: u32): void {
  if (substitutionCount === MAX_PARTS) giveUp();
  else store<u32>(SUBSTITUTIONS + 4 * substitutionCount++, element < 0 ? partFrom(start) : PACK);
}

/** `S_` and `T_` are the first, and the others count in base 36. */
function earlier(list: usize, count: u32): void {
  let index: u32 = peek() === 0x5f ? -1 : 0;
  for (; atDigit() || (peek() >= 0x41 && peek() <= 0x5a); goTo(position() + 1))
    index = min<u32>(index * 36 + peek() - (atDigit() ? 0x30 : 0x37), MAX_PARTS);
  const part = takes('_') && index + 1 < count ? load<u32>(list + 4 * (index + 1)) : 0;
  if (part === 0 || (part === PACK && (element < 0 || list !== PARAMETERS))) giveUp();
  else if (part !== PACK) repeat(part);
  else if (elementCount > 0) repeat(load<u32>(ELEMENTS + 4 * element));
}

function substitution(): void {
  if (takes('t')) write('std');
  else if (takes('a')) write('std::allocator');
  else earlier(SUBSTITUTIONS, substitutionCount);
}

function identifier(): void {
  const size = readNumber();
  const start = position();
  const isAnonymous = takes('_GLOBAL__N');
  goTo(start + size);
  if (size === 0) giveUp();
  else if (isAnonymous) write('(anonymous namespace)');
  else copy(start, size);
}

/** The parameters come before the lambda's number, and are written after it. */
function lambda(): void {
  const start = length;
  const listAt = position();
  const before = substitutionCount;
  parameterList();
  expect('E');
  truncate(start);
  write("'lambda");
  copyDigits();
  write("'");
  const end = position();
  goTo(listAt);
  substitutionCount = before;
  parameterList();
  goTo(end);
  expect('_');
}

function unqualifiedName(): void {
  if (atDigit() || takes('L')) identifier();
  else if (takes('Ul')) lambda();
  else {
    const operator = takeOperator();
    write('operator');
    if (operator === null) giveUp();
    else write(operator);
  }
}

function abiTags(): void {
  while (takes('B')) {
    write('[abi:');
    identifier();
    write(']');
  }
}

function literal(): void {
  if (takes('b0')) write('false');
  else if (takes('b1')) write('true');
  else {
    const suffix = takeLiteralSuffix();
    if (takes('n')) write('-');
    copyDigits();
    if (suffix === null) giveUp();
    else write(suffix);
  }
  expect('E');
}

/** Writes one item of a list, behind a comma unless it is the first or turns out to be an empty pack. */
function listItem(listStart: u32, isArgument: bool, isOwn: bool): u32 {
  const before = length;
  if (length > listStart) write(', ');
  const start = length;
  const isPack = isArgument && takes('J');
  if (++depth > MAX_DEPTH) giveUp();
  if (isPack) {
    const count = argumentList(isOwn ? ELEMENTS : 0);
    if (isOwn) elementCount = count;
  } else if (takes('Dp')) expandPack();
  else if (isArgument && takes('L')) literal();
  else if (isArgument && takes('XadL_Z')) addressOfEntity();
  else type();
  depth--;
  if (length === start) truncate(before);
  return isPack ? PACK : partFrom(start);
}

/** Keeps the arguments in `parts`, if that is not 0, and returns how many there are. */
function argumentList(parts: usize): u32 {
  const start = length;
  let count: u32 = 0;
  for (let packs = 0; hasMore(); count++) {
    const part = listItem(start, true, parts === PARAMETERS);
    if (count === MAX_PARTS || (parts !== 0 && part === PACK && ++packs > 1)) giveUp();
    else if (parts !== 0) store<u32>(parts + 4 * count, part);
  }
  return count;
}

function templateArguments(isOwn: bool): void {
  write('<');
  const count = argumentList(isOwn ? PARAMETERS : 0);
  if (isOwn) parameterCount = count;
  write('>');
}

/** Reads the same pattern once for each element. */
function expandPack(): void {
  const start = length;
  const pattern = position();
  const before = substitutionCount;
  if (element >= 0) giveUp();
  for (let index: u32 = 0; index < max<u32>(elementCount, 1) && !isUncommon; index++) {
    goTo(pattern);
    substitutionCount = before;
    element = index;
    if (index > 0) write(', ');
    type();
  }
  if (elementCount === 0) truncate(start);
  remember(start);
  element = -1;
}

function nestedName(isOwn: bool, start: u32): void {
  const own = length;
  const constant = takes('K');
  if (takes('S')) substitution();
  let last: u32 = 0;
  let isTemplate = false;
  let isSpecial = false;
  while (hasMore()) {
    isTemplate = takes('I');
    if (isTemplate) {
      templateArguments(isOwn);
    } else {
      if (length > own) write('::');
      const nameStart = length;
      const isDestructor = takes('D0') || takes('D1') || takes('D2');
      isSpecial = isDestructor || takes('C1') || takes('C2');
      if (isDestructor) write('~');
      if (!isSpecial) unqualifiedName();
      else if (last === 0) giveUp();
      else repeat(last);
      last = partFrom(nameStart);
      abiTags();
    }
    if (peek() !== 0x45) remember(start);
  }
  hasReturnType = isTemplate && !isSpecial;
  isConst = constant;
}

/** A function whose name is part of another. Its return type would have to move in front of what is already written. */
function innerFunction(): void {
  name(false);
  if (hasReturnType) giveUp();
  signature(isConst);
  expect('E');
}

function name(isOwn: bool): void {
  if (++depth > MAX_DEPTH) giveUp();
  if (takes('Z')) {
    innerFunction();
    write('::');
  }
  const start = length;
  if (takes('N')) {
    nestedName(isOwn, start);
  } else {
    if (takes('St')) write('std::');
    unqualifiedName();
    abiTags();
    const isTemplate = takes('I');
    if (isTemplate) remember(start);
    if (isTemplate) templateArguments(isOwn);
    hasReturnType = isTemplate;
    isConst = false;
  }
  depth--;
}

function qualifiedType(code: i32): void {
  type();
  // A reference to a reference collapses, to `&` if either of them is that.
  if (!endsInReference()) write(code === 0x50 ? '*' : code === 0x4b ? ' const' : code === 0x52 ? '&' : '&&');
  else if (code !== 0x4f && (code !== 0x52 || load<u8>(OUTPUT + length - 2) === 0x26)) giveUp();
}

function type(): void {
  const start = length;
  const code = peek();
  if (++depth > MAX_DEPTH) giveUp();
  if (atDigit() || code === 0x4e || code === 0x5a || (code === 0x53 && peek(1) === 0x74)) {
    name(false);
    remember(start);
  } else if (takes('P') || takes('K') || takes('R') || takes('O')) {
    qualifiedType(code);
    remember(start);
  } else if (takes('S') || takes('T')) {
    if (code === 0x53) substitution();
    else earlier(PARAMETERS, parameterCount);
    if (code !== 0x53) remember(start);
    const isTemplate = takes('I');
    if (isTemplate) templateArguments(false);
    if (isTemplate) remember(start);
  } else {
    const builtin = takeBuiltinType();
    if (builtin === null) giveUp();
    else write(builtin);
  }
  depth--;
}

function parameterList(): void {
  write('(');
  const start = length;
  if (!takes('v')) while (peek() !== 0 && peek() !== 0x45) listItem(start, false, false);
  write(')');
}

function signature(constant: bool): void {
  if (peek() === 0 || peek() === 0x45) return;
  parameterList();
  if (constant) write(' const');
}

function addressOfEntity(): void {
  write('&');
  innerFunction();
  expect('E');
}

/** Appends a name to the text: demangled as LLVM does it, or else as it is. */
export function appendDemangled(mangled: usize): void {
  begin(mangled);
  substitutionCount = parameterCount = elementCount = depth = 0;
  element = -1;
  expect('_Z');
  name(true);
  const constant = isConst;
  const nameEnd = length;
  // A name with no parameters is data, or else Rust's older mangling.
  if (peek() === 0) giveUp();
  if (hasReturnType) type();
  const returnEnd = length;
  signature(constant);
  if (isUncommon || peek() !== 0) {
    append(mangled, lengthOf(mangled));
    return;
  }
  // A template's return type is mangled after its name, and written before it.
  append(OUTPUT + nameEnd, returnEnd - nameEnd);
  if (returnEnd > nameEnd) appendByte(0x20);
  append(OUTPUT, nameEnd);
  append(OUTPUT + returnEnd, length - returnEnd);
}
