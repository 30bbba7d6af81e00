/** The demangler's input and output. A part is a stretch of the output, as its start and its end in one word. */
import { lengthOf } from './text';

export const MAX_OUTPUT: u32 = 16384;
export const OUTPUT = memory.data(MAX_OUTPUT);

let input: usize = 0;
let inputEnd: usize = 0;
export let length: u32 = 0;
/** Once set, the input is at its end, and every loop stops. */
export let isUncommon = false;

export function begin(mangled: usize): void {
  input = mangled;
  inputEnd = mangled + lengthOf(mangled);
  length = 0;
  isUncommon = false;
}

export function giveUp(): void {
  isUncommon = true;
  input = inputEnd;
}

export function position(): usize {
  return input;
}

export function goTo(to: usize): void {
  if (to > inputEnd) giveUp();
  if (!isUncommon) input = to;
}

/** 0 at the end. */
export function peek(ahead: usize = 0): i32 {
  return input + ahead < inputEnd ? load<u8>(input + ahead) : 0;
}

export function takes(text: string): bool {
  for (let index = 0; index < text.length; index++) if (peek(index) !== text.charCodeAt(index)) return false;
  input += text.length;
  return true;
}

export function expect(text: string): void {
  if (!takes(text)) giveUp();
}

export function atDigit(): bool {
  return peek() >= 0x30 && peek() <= 0x39;
}

export function readNumber(): u32 {
  let value: u32 = 0;
  for (; atDigit(); input++) value = min<u32>(value * 10 + peek() - 0x30, MAX_OUTPUT);
  return value;
}

/** Whether a list goes on. Its closing `E` is taken, and the lack of one is a failure. */
export function hasMore(): bool {
  if (peek() === 0) giveUp();
  return !isUncommon && !takes('E');
}

export function copy(from: usize, size: u32): void {
  if (size > MAX_OUTPUT - length) giveUp();
  if (isUncommon) return;
  memory.copy(OUTPUT + length, from, size);
  length += size;
}

export function copyDigits(): void {
  const start = input;
  readNumber();
  copy(start, <u32>(input - start));
}

export function write(text: string): void {
  if (<u32>text.length > MAX_OUTPUT - length) giveUp();
  else for (let index = 0; index < text.length; index++) store<u8>(OUTPUT + length++, text.charCodeAt(index));
}

export function truncate(to: u32): void {
  length = to;
}

export function endsInReference(): bool {
  return length > 0 && load<u8>(OUTPUT + length - 1) === 0x26;
}

export function partFrom(start: u32): u32 {
  return (start << 16) | length;
}

export function repeat(part: u32): void {
  copy(OUTPUT + (part >>> 16), (part & 0xffff) - (part >>> 16));
}
