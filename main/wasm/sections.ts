import { concatBytes, startsWith, toUtf8 } from '../../shared/bytes.ts';
import { hex, plural } from '../../shared/units.ts';
import { FormatError, Reader } from './reader.ts';

export const WASM_MAGIC = [0x00, 0x61, 0x73, 0x6d];
export const WASM_HEADER = [...WASM_MAGIC, 1, 0, 0, 0];

/** By id. */
export const SECTION_KINDS = [
  'custom',
  'type',
  'import',
  'function',
  'table',
  'memory',
  'global',
  'export',
  'start',
  'element',
  'code',
  'data',
  'data count',
  'tag',
] as const;
export type SectionKind = (typeof SECTION_KINDS)[number];

export interface Section {
  kind: SectionKind;
  /** A custom section's own name; otherwise its kind. */
  name: string;
  /** The offset of its id byte. */
  header: number;
  /** Its contents, which for a custom section start after the name. */
  start: number;
  end: number;
}

/** Throws at the first section that is not whole, after yielding what there is of it. */
export function* readSections(bytes: Uint8Array): Generator<Section> {
  if (!startsWith(bytes, WASM_MAGIC)) throw new FormatError('it does not start with the WebAssembly signature');
  const reader = new Reader(bytes, WASM_MAGIC.length);
  const version = reader.u32();
  if (version !== 1) throw new FormatError(`its format version is ${hex(version)}, not 1; a component is not a module`);
  while (!reader.done) {
    const header = reader.offset;
    const id = reader.u8();
    const kind = SECTION_KINDS[id];
    if (!kind) throw new FormatError(`the section at ${hex(header)} has the unknown id ${id}`);
    const size = reader.uleb();
    const end = reader.offset + size;
    if (size === 0) throw new FormatError(`its ${kind} section at ${hex(header)} is empty`);
    const contents = new Reader(bytes, reader.offset, end);
    const isNamed =
      kind === 'custom' && (end <= bytes.length || reader.offset + (bytes[reader.offset] ?? 0) < bytes.length);
    const name = isNamed ? contents.name() : kind;
    yield { kind, name, header, start: contents.offset, end: contents.end };
    if (end > bytes.length)
      throw new FormatError(`it is cut short: its ${name} section lacks ${plural(end - bytes.length, 'byte')}`);
    reader.offset = end;
  }
}

export function encodeUleb(value: number, minimumLength: number = 1): number[] {
  const bytes: number[] = [];
  let rest = value;
  do {
    const low = rest % 128;
    rest = Math.floor(rest / 128);
    bytes.push(rest > 0 || bytes.length + 1 < minimumLength ? low | 0x80 : low);
  } while (rest > 0 || bytes.length < minimumLength);
  return bytes;
}

export function encodeI32(value: number): number[] {
  const low = value & 0x7f;
  const rest = value >> 7;
  return rest === (low & 0x40 ? -1 : 0) ? [low] : [low | 0x80, ...encodeI32(rest)];
}

export function encodeName(name: string): number[] {
  const bytes = toUtf8(name);
  return [...encodeUleb(bytes.length), ...bytes];
}

/** A copy of a module, with a section of text at its end, where it moves no code. */
export function withCustomSection(module: Uint8Array, name: string, text: string): Uint8Array {
  return concatBytes([module, encodeSection('custom', concatBytes([encodeName(name), toUtf8(text)]))]);
}

export function encodeSection(kind: SectionKind, contents: Uint8Array): Uint8Array {
  return concatBytes([[SECTION_KINDS.indexOf(kind)], encodeUleb(contents.length), contents]);
}
