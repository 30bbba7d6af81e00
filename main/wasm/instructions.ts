/** Finds where instructions start and end. Linkers pad immediates, so no length can be assumed. */

import { hex } from '../../shared/units.ts';
import { FormatError, Reader } from './reader.ts';
import type { Section } from './sections.ts';

/** A prefixed opcode is its prefix × 0x10000 plus its number. */
export const Opcode = {
  unreachable: 0x00,
  loop: 0x03,
  call: 0x10,
  callIndirect: 0x11,
  globalSet: 0x24,
  memorySize: 0x3f,
  memoryGrow: 0x40,
} as const;

const MISC = 0xfc;
const SIMD = 0xfd;
const ATOMIC = 0xfe;

export interface Instruction {
  opcode: number;
  /** File offsets. */
  start: number;
  end: number;
}

export type Feature = 'SIMD' | 'reference types' | 'threads' | 'exception handling' | 'tail calls';

type Range = readonly [first: number, last: number, lebCount: number];

/** How many LEB128 immediates follow each opcode. A memory argument is two. */
const PLAIN: Range[] = [
  [0x00, 0x01, 0],
  [0x02, 0x04, 1],
  [0x05, 0x05, 0],
  [0x06, 0x09, 1],
  [0x0a, 0x0b, 0],
  [0x0c, 0x0d, 1],
  [0x0f, 0x0f, 0],
  [0x10, 0x10, 1],
  [0x11, 0x11, 2],
  [0x12, 0x12, 1],
  [0x13, 0x13, 2],
  [0x14, 0x15, 1],
  [0x18, 0x18, 1],
  [0x19, 0x1b, 0],
  [0x20, 0x26, 1],
  [0x28, 0x3e, 2],
  [0x3f, 0x42, 1],
  [0x45, 0xc4, 0],
  [0xd0, 0xd0, 1],
  [0xd1, 0xd1, 0],
  [0xd2, 0xd2, 1],
];
const PLAIN_LEB_COUNTS = new Int8Array(256).fill(-1);
for (const [first, last, count] of PLAIN) PLAIN_LEB_COUNTS.fill(count, first, last + 1);

const MISC_LEB_COUNTS = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 2, 1, 2, 1, 2, 1, 1, 1];

function skipLebs(reader: Reader, count: number): void {
  for (let left = count; left > 0; left--) reader.uleb();
}

function skipSimdImmediates(reader: Reader, code: number): void {
  const accessesLane = code >= 84 && code <= 91;
  if (code <= 11 || accessesLane || code === 92 || code === 93) skipLebs(reader, 2);
  if (code === 12 || code === 13) reader.skip(16);
  if (accessesLane || (code >= 21 && code <= 34)) reader.skip(1);
}

function readPrefixed(reader: Reader, prefix: number): number {
  const code = reader.uleb();
  if (prefix === SIMD) skipSimdImmediates(reader, code);
  else if (prefix === ATOMIC) skipLebs(reader, code === 3 ? 1 : 2);
  else skipLebs(reader, MISC_LEB_COUNTS[code] ?? 0);
  return prefix * 0x10000 + code;
}

/** Moves the reader past one instruction, and returns its opcode. */
export function readInstruction(reader: Reader): number {
  const opcode = reader.u8();
  const count = PLAIN_LEB_COUNTS[opcode] as number;
  if (count >= 0) skipLebs(reader, count);
  else if (opcode === 0x0e) skipLebs(reader, reader.uleb() + 1);
  else if (opcode === 0x1c) skipLebs(reader, reader.uleb());
  else if (opcode === 0x43) reader.skip(4);
  else if (opcode === 0x44) reader.skip(8);
  else if (opcode >= MISC && opcode <= ATOMIC) return readPrefixed(reader, opcode);
  else throw new FormatError(`opcode ${hex(opcode, 2)} at ${hex(reader.offset - 1)} is not supported`);
  return opcode;
}

export function instructionsOf(bytes: Uint8Array, body: Pick<Section, 'start' | 'end'>): Instruction[] {
  const reader = new Reader(bytes, body.start, body.end);
  const instructions: Instruction[] = [];
  skipLebs(reader, 2 * reader.uleb());
  while (!reader.done) {
    const start = reader.offset;
    instructions.push({ opcode: readInstruction(reader), start, end: reader.offset });
  }
  return instructions;
}

/** The instruction that holds the byte at `offset`. */
export function instructionAt(
  bytes: Uint8Array,
  body: Pick<Section, 'start' | 'end'>,
  offset: number,
): Instruction | undefined {
  if (offset < body.start || offset >= body.end) return undefined;
  const reader = new Reader(bytes, body.start, body.end);
  skipLebs(reader, 2 * reader.uleb());
  for (let start = reader.offset; start <= offset; start = reader.offset) {
    const opcode = readInstruction(reader);
    if (offset < reader.offset) return { opcode, start, end: reader.offset };
  }
  return undefined;
}

export function firstImmediate(bytes: Uint8Array, { start, end }: Instruction): number {
  return new Reader(bytes, start + 1, end).uleb();
}

export function isCall({ opcode }: Instruction): boolean {
  return opcode >= Opcode.call && opcode <= 0x15;
}

const FLOAT_OPCODES = [
  [0x2a, 0x2b],
  [0x38, 0x39],
  [0x43, 0x44],
  [0x5b, 0x66],
  [0x8b, 0xa6],
  [0xa8, 0xab],
  [0xae, 0xbf],
  [MISC * 0x10000, MISC * 0x10000 + 7],
] as const;

export function isFloat({ opcode }: Instruction): boolean {
  return FLOAT_OPCODES.some(([first, last]) => first <= opcode && opcode <= last);
}

/** The proposal that an instruction needs, among those that small runtimes often leave out. */
export function featureOf(bytes: Uint8Array, { opcode, start, end }: Instruction): Feature | null {
  const prefix = opcode >>> 16;
  if (prefix === SIMD) return 'SIMD';
  if (prefix === ATOMIC) return 'threads';
  if (prefix === MISC) return (opcode & 0xffff) >= 12 ? 'reference types' : null;
  if (opcode === Opcode.callIndirect) {
    // Before reference types, the table index was a single zero byte. LLVM 19 pads it to five.
    const reader = new Reader(bytes, start + 1, end);
    reader.uleb();
    return reader.u8() === 0 ? null : 'reference types';
  }
  if (opcode === 0x12 || opcode === 0x13) return 'tail calls';
  if ((opcode >= 0x06 && opcode <= 0x0a) || opcode === 0x18 || opcode === 0x19) return 'exception handling';
  return opcode === 0x1c || opcode === 0x25 || opcode === 0x26 || opcode >= 0xd0 ? 'reference types' : null;
}
