/** The strings of an answer, one after another with a NUL behind each. Their numbers count from 1, and 0 is none. */

let start: usize = 0;
let limit: usize = 0;
let end: usize = 0;
let count = 0;

export function setTextArea(from: usize, to: usize): void {
  start = from;
  limit = to;
}

export function clearText(): void {
  end = start;
  count = 0;
}

export function textEnd(): usize {
  return end;
}

export function lengthOf(cString: usize): usize {
  let at = cString;
  while (load<u8>(at) !== 0) at++;
  return at - cString;
}

export function append(from: usize, length: usize): void {
  if (length >= limit - end) unreachable();
  memory.copy(end, from, length);
  end += length;
}

export function appendByte(byte: i32): void {
  if (end + 1 >= limit) unreachable();
  store<u8>(end++, byte);
}

export function finishString(): i32 {
  appendByte(0);
  return ++count;
}

function isSlash(byte: u8): bool {
  return byte === 0x2f || byte === 0x5c;
}

/** Joins as the compiler's own tools do, with no tidying, so that the path is the one that was recorded. */
export function appendPathPart(pathStart: usize, part: usize): void {
  if (part === 0 || load<u8>(part) === 0) return;
  if (isSlash(load<u8>(part)) || (load<u8>(part, 1) === 0x3a && isSlash(load<u8>(part, 2)))) end = pathStart;
  if (end > pathStart && !isSlash(load<u8>(end - 1))) appendByte(0x2f);
  append(part, lengthOf(part));
}
