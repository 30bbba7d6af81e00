/**
 * The everyday part of C++ mangling: namespaces, classes, templates, pointers and references. Any other name is left to
 * the host's library, which reads them all but takes longer to start than a whole trace takes to decode.
 */
import { append, appendByte, lengthOf } from './text';

const MAX_OUTPUT: u32 = 16384;
const MAX_PARTS: u32 = 256;
const MAX_DEPTH = 64;

const OUTPUT = memory.data(MAX_OUTPUT);
/** A part is a stretch of the output, as its start and its end in one word. */
const SUBSTITUTIONS = memory.data(4 * MAX_PARTS);
const PARAMETERS = memory.data(4 * MAX_PARTS);

let input: usize = 0;
let inputEnd: usize = 0;
let length: u32 = 0;
let substitutionCount: u32 = 0;
let parameterCount: u32 = 0;
let depth = 0;
/** What the last name that was read says of its function. */
let hasReturnType = false;
let isConst = false;
/** Once set, the input is at its end, and every loop stops. */
let isUncommon = false;

function giveUp(): void {
  isUncommon = true;
  input = inputEnd;
}

function peek(ahead: usize = 0): i32 {
  return input + ahead < inputEnd ? load<u8>(input + ahead) : 0;
}

function takes(text: string): bool {
  for (let index = 0; index < text.length; index++) if (peek(index) !== text.charCodeAt(index)) return false;
  input += text.length;
  return true;
}

function isDigit(byte: i32): bool {
  return byte >= 0x30 && byte <= 0x39;
}

/** Whether a list goes on. Its closing `E` is taken, and the lack of one is a failure. */
function hasMore(): bool {
  if (peek() === 0) giveUp();
  return !isUncommon && !takes('E');
}

function copy(from: usize, size: u32): void {
  if (size > MAX_OUTPUT - length) giveUp();
  if (isUncommon) return;
  memory.copy(OUTPUT + length, from, size);
  length += size;
}

function write(text: string): void {
  if (<u32>text.length > MAX_OUTPUT - length) giveUp();
  else for (let index = 0; index < text.length; index++) store<u8>(OUTPUT + length++, text.charCodeAt(index));
}

function partFrom(start: u32): u32 {
  return (start << 16) | length;
}

function repeat(part: u32): void {
  copy(OUTPUT + (part >>> 16), (part & 0xffff) - (part >>> 16));
}

function remember(start: u32): void {
  if (substitutionCount === MAX_PARTS) giveUp();
  else store<u32>(SUBSTITUTIONS + 4 * substitutionCount++, partFrom(start));
}

/** `S_` and `T_` are the first, and the others count in base 36. */
function earlier(list: usize, count: u32): void {
  let index: u32 = peek() === 0x5f ? -1 : 0;
  for (; isDigit(peek()) || (peek() >= 0x41 && peek() <= 0x5a); input++)
    index = min<u32>(index * 36 + peek() - (isDigit(peek()) ? 0x30 : 0x37), MAX_PARTS);
  if (takes('_') && index + 1 < count) repeat(load<u32>(list + 4 * (index + 1)));
  else giveUp();
}

function identifier(): void {
  let size: u32 = 0;
  for (; isDigit(peek()) && size < MAX_OUTPUT; input++) size = size * 10 + peek() - 0x30;
  if (size === 0 || size > <u32>(inputEnd - input)) giveUp();
  const start = input;
  if (takes('_GLOBAL__N')) write('(anonymous namespace)');
  else copy(start, size);
  if (!isUncommon) input = start + size;
}

function unqualifiedName(): void {
  if (isDigit(peek()) || takes('L')) identifier();
  else if (takes('cl')) write('operator()');
  else if (takes('ix')) write('operator[]');
  else if (takes('aS')) write('operator=');
  else giveUp();
}

// biome-ignore format: a table
function builtinType(code: i32): string | null {
  switch (code) {
    case 0x61: return 'signed char';  case 0x62: return 'bool';            case 0x63: return 'char';
    case 0x64: return 'double';       case 0x66: return 'float';           case 0x68: return 'unsigned char';
    case 0x69: return 'int';          case 0x6a: return 'unsigned int';    case 0x6c: return 'long';
    case 0x6d: return 'unsigned long'; case 0x73: return 'short';          case 0x74: return 'unsigned short';
    case 0x76: return 'void';         case 0x78: return 'long long';       case 0x79: return 'unsigned long long';
  }
  return null;
}

function literal(): void {
  if (takes('b0')) write('false');
  else if (takes('b1')) write('true');
  else {
    const suffix = takes('i') ? '' : takes('j') ? 'u' : takes('l') ? 'l' : takes('m') ? 'ul' : null;
    if (takes('n')) write('-');
    for (; isDigit(peek()) && !isUncommon; input++) copy(input, 1);
    if (suffix === null) giveUp();
    else write(suffix);
  }
  if (!takes('E')) giveUp();
}

/** `isOwn` if they are those of the function itself, which `T_` refers to. */
function templateArguments(isOwn: bool): void {
  write('<');
  let count: u32 = 0;
  for (; hasMore(); count++) {
    if (count > 0) write(', ');
    const start = length;
    if (takes('L')) literal();
    else if (takes('XadL_Z')) addressOfEntity();
    else type();
    if (count === MAX_PARTS) giveUp();
    else if (isOwn) store<u32>(PARAMETERS + 4 * count, partFrom(start));
  }
  if (isOwn) parameterCount = count;
  write('>');
}

function nestedName(isOwn: bool): void {
  const start = length;
  const constant = takes('K');
  if (takes('St')) write('std');
  else if (takes('S')) earlier(SUBSTITUTIONS, substitutionCount);
  let last: u32 = 0;
  let isTemplate = false;
  let isSpecial = false;
  while (hasMore()) {
    isTemplate = takes('I');
    if (isTemplate) {
      templateArguments(isOwn);
    } else {
      if (length > start) write('::');
      const nameStart = length;
      const isDestructor = takes('D0') || takes('D1') || takes('D2');
      isSpecial = isDestructor || takes('C1') || takes('C2');
      if (isDestructor) write('~');
      if (!isSpecial) unqualifiedName();
      else if (last === 0) giveUp();
      else repeat(last);
      last = partFrom(nameStart);
    }
    if (peek() !== 0x45) remember(start);
  }
  hasReturnType = isTemplate && !isSpecial;
  isConst = constant;
}

function name(isOwn: bool): void {
  const start = length;
  if (takes('N')) {
    nestedName(isOwn);
    return;
  }
  if (takes('St')) write('std::');
  unqualifiedName();
  const isTemplate = takes('I');
  if (isTemplate) remember(start);
  if (isTemplate) templateArguments(isOwn);
  hasReturnType = isTemplate;
  isConst = false;
}

function type(): void {
  const start = length;
  const code = peek();
  const builtin = builtinType(code);
  if (++depth > MAX_DEPTH) giveUp();
  if (builtin !== null && !isUncommon) {
    input++;
    write(builtin);
  } else if (isDigit(code) || code === 0x4e || (code === 0x53 && peek(1) === 0x74)) {
    name(false);
    remember(start);
  } else if (takes('P') || takes('K') || takes('R') || takes('O')) {
    type();
    // References to references collapse.
    if (length > 0 && load<u8>(OUTPUT + length - 1) === 0x26) giveUp();
    write(code === 0x50 ? '*' : code === 0x4b ? ' const' : code === 0x52 ? '&' : '&&');
    remember(start);
  } else if (takes('S') || takes('T')) {
    if (code === 0x53) earlier(SUBSTITUTIONS, substitutionCount);
    else earlier(PARAMETERS, parameterCount);
    if (code !== 0x53) remember(start);
    const isTemplate = takes('I');
    if (isTemplate) templateArguments(false);
    if (isTemplate) remember(start);
  } else {
    giveUp();
  }
  depth--;
}

function parameterList(constant: bool): void {
  if (peek() === 0 || peek() === 0x45) return;
  write('(');
  if (!takes('v')) type();
  while (peek() !== 0 && peek() !== 0x45) {
    write(', ');
    type();
  }
  write(constant ? ') const' : ')');
}

function addressOfEntity(): void {
  if (++depth > MAX_DEPTH) giveUp();
  write('&');
  name(false);
  if (hasReturnType) giveUp();
  parameterList(isConst);
  if (!takes('EE')) giveUp();
  depth--;
}

/** Appends a name to the text: demangled as LLVM does it, or else as it is. */
export function appendDemangled(mangled: usize): void {
  input = mangled;
  inputEnd = mangled + lengthOf(mangled);
  length = substitutionCount = parameterCount = depth = 0;
  isUncommon = false;
  if (!takes('_Z')) giveUp();
  name(true);
  const constant = isConst;
  const nameEnd = length;
  // A name with no parameters is data, or else Rust's older mangling.
  if (peek() === 0) giveUp();
  if (hasReturnType) type();
  const returnEnd = length;
  parameterList(constant);
  if (isUncommon || input !== inputEnd) {
    append(mangled, inputEnd - mangled);
    return;
  }
  // A template's return type is mangled after its name, and written before it.
  append(OUTPUT + nameEnd, returnEnd - nameEnd);
  if (returnEnd > nameEnd) appendByte(0x20);
  append(OUTPUT, nameEnd);
  append(OUTPUT + returnEnd, length - returnEnd);
}
