/** Recognises the call instruction that a return address follows, which is the only proof that a dump fits a build. */
import { viewOf } from '../../../shared/bytes.ts';
import type { ElfFile } from './elf-file.ts';

export interface NativeCall {
  /** Null where it goes through a register. */
  target: number | null;
}

const INDIRECT: NativeCall = { target: null };

function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

/** Gathers an immediate whose bits are scattered. Each field is `[from, width, to]`. */
function gather(word: number, fields: [number, number, number][]): number {
  return fields.reduce((value, [from, width, to]) => value | (((word >>> from) & ((1 << width) - 1)) << to), 0);
}

function thumbCall(first: number, second: number, next: number): NativeCall | null {
  const isBl = (first & 0xf800) === 0xf000 && (second & 0xc000) === 0xc000;
  if (!isBl) return (second & 0xff87) === 0x4780 ? INDIRECT : null;
  const sign = (first >> 10) & 1;
  const [i1, i2] = [13, 11].map((bit) => ((second >> bit) & 1) ^ sign ^ 1) as [number, number];
  const distance = (sign << 24) | (i1 << 23) | (i2 << 22) | ((first & 0x3ff) << 12) | ((second & 0x7ff) << 1);
  return { target: next + signExtend(distance, 25) };
}

function armCall(word: number): NativeCall | null {
  return (word & 0x0f000000) === 0x0b000000 || word >>> 25 === 0x7d || (word & 0x0ffffff0) === 0x012fff30
    ? INDIRECT
    : null;
}

// biome-ignore format: the fields of each immediate read best on one line
function riscvCall(word: number, next: number): NativeCall | null {
  const opcode = word & 0x7f;
const links = (word & 0xf80) !== 0;
const short = word >>> 16;
  if (opcode === 0x6f && links)
    return { target: next - 4 + signExtend(gather(word, [[31, 1, 20], [21, 10, 1], [20, 1, 11], [12, 8, 12]]), 21) };
  if ((word & 0x707f) === 0x67 && links) return INDIRECT;
  if ((short & 0xf07f) === 0x9002 && short !== 0x9002) return INDIRECT;
  if ((short & 0xe003) !== 0x2001) return null;
  const distance = gather(short, [[12, 1, 11], [11, 1, 4], [9, 2, 8], [8, 1, 10], [7, 1, 6], [6, 1, 7], [3, 3, 1], [2, 1, 5]]);
  return { target: next - 2 + signExtend(distance, 12) };
}

function xtensaCall(instruction: number, at: number): NativeCall | null {
  if ((instruction & 0xf) === 5) return { target: at - (at % 4) + 4 + 4 * signExtend(instruction >>> 6, 18) };
  return (instruction & 0xfff0cf) === 0xc0 ? INDIRECT : null;
}

/** Null if no call comes before the address. Undefined if the file cannot tell. */
export function callBefore(elf: ElfFile, returnAddress: number): NativeCall | null | undefined {
  const isThumb = elf.machine === 'arm' && returnAddress % 2 === 1;
  const next = returnAddress - Number(isThumb);
  const code = elf.codeAt(next - 4, 4);
  if (!code || elf.machine === 'other') return undefined;
  const word = viewOf(code).getUint32(0, true);
  if (elf.machine === 'riscv') return riscvCall(word, next);
  if (elf.machine === 'xtensa') return xtensaCall(word >>> 8, next - 3);
  return isThumb ? thumbCall(word & 0xffff, word >>> 16, next) : armCall(word);
}
