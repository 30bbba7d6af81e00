import { NO_BYTES, startsWith, toHex } from '../../../shared/bytes.ts';
import { FormatError, Reader } from '../../wasm/reader.ts';
import { inflateSection } from './compression.ts';

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const MACHINES: Record<number, Machine> = { 40: 'arm', 94: 'xtensa', 243: 'riscv' };
const LITTLE_ENDIAN = 1;
const RELOCATABLE = 1;
const FUNCTION_SYMBOL = 2;
const GNU_BUILD_ID = 3;
const SectionType = { symbols: 2, note: 7, noBits: 8 } as const;
const Flag = { executable: 0x4, compressed: 0x800 } as const;

export type Machine = 'arm' | 'riscv' | 'xtensa' | 'other';

interface ElfSection {
  name: string;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
}

/** From `start` up to but not including `end`. */
interface Range {
  start: number;
  end: number;
}

export interface FunctionSymbol extends Range {
  name: string;
}

export function isElf(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

/** A linked firmware's sections. Whatever meets damage throws `FormatError`. */
export class ElfFile {
  readonly machine: Machine;
  private readonly wordSize: number;
  private readonly sections: ElfSection[];

  constructor(readonly bytes: Uint8Array) {
    const reader = new Reader(bytes, MAGIC.length);
    this.wordSize = reader.u8() === 2 ? 8 : 4;
    if (reader.u8() !== LITTLE_ENDIAN) throw new FormatError('it is not little-endian');
    reader.skip(10);
    if (reader.u16() === RELOCATABLE) throw new FormatError('it is an object file that has not been linked');
    this.machine = MACHINES[reader.u16()] ?? 'other';
    reader.skip(4 + 2 * this.wordSize);
    const table = reader.uint(this.wordSize);
    reader.skip(10);
    const entrySize = reader.u16();
    const count = reader.u16();
    const namesIndex = reader.u16();
    if (table + entrySize * count > bytes.length)
      throw new FormatError('it is cut short before its table of sections, which comes last');
    if (count === 0 || entrySize < 10 * 4) throw new FormatError('it has no table of sections');
    const headers = Array.from({ length: count }, (_, index) => this.readHeader(table + index * entrySize));
    const names = headers[namesIndex]?.offset ?? 0;
    this.sections = headers.map(({ nameAt, ...section }) => ({ ...section, name: this.text(names + nameAt) }));
  }

  get codeRanges(): Range[] {
    return this.sections
      .filter(({ flags }) => flags & Flag.executable)
      .map(({ address, size }) => ({ start: address, end: address + size }));
  }

  /** In hex. */
  get buildId(): string | null {
    for (const section of this.sections.filter(({ type }) => type === SectionType.note)) {
      for (const reader = new Reader(this.stored(section)); reader.end - reader.offset >= 16; ) {
        const nameSize = reader.u32();
        const size = reader.u32();
        const type = reader.u32();
        const isGnu = startsWith(reader.take(nameSize + (-nameSize & 3)), [0x47, 0x4e, 0x55, 0]);
        if (isGnu && type === GNU_BUILD_ID) return toHex(reader.take(size)) || null;
        reader.offset += size + (-size & 3);
      }
    }
    return null;
  }

  has(name: string): boolean {
    return this.find(name) !== undefined;
  }

  /** Decompressed. Empty if there is none of that name. */
  section(name: string): Uint8Array {
    const section = this.find(name);
    if (!section) return NO_BYTES;
    const stored = this.stored(section);
    if (section.name !== name) return inflateSection(name, stored, 'gnu');
    return section.flags & Flag.compressed ? inflateSection(name, stored, this.wordSize) : stored;
  }

  /** Null if the file does not hold them, as one with only debug information does not. */
  codeAt(address: number, length: number): Uint8Array | null {
    const section = this.sections.find(
      (each) => each.flags & Flag.executable && each.address <= address && address + length <= each.address + each.size,
    );
    const code =
      section && this.stored(section).subarray(address - section.address, address - section.address + length);
    return code?.length === length ? code : null;
  }

  functionSymbols(): FunctionSymbol[] {
    const table = this.sections.find(({ type }) => type === SectionType.symbols);
    const names = this.sections[table?.link ?? 0]?.offset ?? 0;
    const symbols: FunctionSymbol[] = [];
    for (const reader = new Reader(table ? this.stored(table) : NO_BYTES); !reader.done; ) {
      const nameAt = reader.u32();
      const early = this.wordSize === 4 ? [reader.u32(), reader.u32()] : null;
      const info = reader.u8();
      // Its visibility.
      reader.u8();
      const section = reader.u16();
      const [value = 0, size = 0] = early ?? [reader.uint(8), reader.uint(8)];
      if ((info & 0xf) !== FUNCTION_SYMBOL || section === 0) continue;
      // The lowest bit marks Thumb code.
      const start = this.machine === 'arm' ? value - (value % 2) : value;
      symbols.push({ name: this.text(names + nameAt), start, end: start + size });
    }
    return symbols;
  }

  private find(name: string): ElfSection | undefined {
    const names = [name, name.replace(/^\.debug_/, '.zdebug_')];
    return this.sections.find((section) => names.includes(section.name) && section.type !== SectionType.noBits);
  }

  private stored({ type, offset, size }: ElfSection): Uint8Array {
    return type === SectionType.noBits ? NO_BYTES : this.bytes.subarray(offset, offset + size);
  }

  /** Empty if it lies outside the file. */
  private text(offset: number): string {
    const longest = this.bytes.subarray(offset, offset + 4096);
    return longest.includes(0) ? new Reader(longest).cString() : '';
  }

  private readHeader(at: number): Omit<ElfSection, 'name'> & { nameAt: number } {
    const reader = new Reader(this.bytes, at);
    const word = (): number => reader.uint(this.wordSize);
    return {
      nameAt: reader.u32(),
      type: reader.u32(),
      flags: word(),
      address: word(),
      offset: word(),
      size: word(),
      link: reader.u32(),
    };
  }
}
