import { FormatError, Reader } from '../../wasm/reader.ts';
import { Slot } from './entry.ts';
import { type Encoding, readExtent, readForm, type Value } from './forms.ts';
import type { Unit } from './unit.ts';

export interface FileEntry {
  path: string;
  /** The file's text, where the build embedded it (`-gembed-source`). */
  source: Value | undefined;
}

export interface LineHeader {
  /** By the number that entries and rows use. Before version 5 there is no file 0. */
  files: (FileEntry | undefined)[];
  instructionLength: number;
  lineBase: number;
  lineRange: number;
  opcodeBase: number;
  operandCounts: Uint8Array;
  programStart: number;
  programEnd: number;
}

const Content = { path: 1, directory: 2, source: 0x2001 } as const;

/** Joins as the compiler's own tools do, with no tidying, so that the path is the one that was recorded. */
function joinPath(...parts: (string | null | undefined)[]): string {
  return parts.reduce<string>((base, part) => {
    if (!part) return base;
    if (!base || /^(?:[a-z]:)?[\\/]/i.test(part)) return part;
    return /[\\/]$/.test(base) ? base + part : `${base}/${part}`;
  }, '');
}

function readVersion4Files(reader: Reader, compileFolder: string | null): LineHeader['files'] {
  const folders: (string | null)[] = [null];
  for (let folder = reader.cString(); folder; folder = reader.cString()) folders.push(folder);
  const files: LineHeader['files'] = [undefined];
  for (let name = reader.cString(); name; name = reader.cString()) {
    const [folder] = [reader.uleb(), reader.uleb(), reader.uleb()];
    files.push({ path: joinPath(compileFolder, folders[folder], name), source: undefined });
  }
  return files;
}

function readVersion5Files(reader: Reader, unit: Unit, encoding: Encoding): LineHeader['files'] {
  const readTable = (): Map<number, Value>[] => {
    const columns = Array.from({ length: reader.u8() }, () => ({ content: reader.uleb(), form: reader.uleb() }));
    return reader.vector(
      () => new Map(columns.map(({ content, form }) => [content, { form, number: readForm(reader, form, encoding) }])),
    );
  };
  const folders = readTable().map((row) => unit.string(row.get(Content.path), 'line'));
  return readTable().map((row) => {
    const folder = row.get(Content.directory)?.number ?? 0;
    const name = unit.string(row.get(Content.path), 'line');
    return { path: joinPath(folders[0], folder > 0 ? folders[folder] : null, name), source: row.get(Content.source) };
  });
}

/** Null if the unit has no line table. */
export function readLineHeader(unit: Unit): LineHeader | null {
  const start = unit.root.get(Slot.stmtList);
  if (!start) return null;
  const reader = new Reader(unit.sections('line'), start.number);
  const { end: programEnd, offsetSize } = readExtent(reader);
  const version = reader.u16();
  if (version < 2 || version > 5) throw new FormatError(`DWARF line table version ${version} is not known`);
  if (version >= 5) reader.skip(2);
  const programStart = reader.uint(offsetSize) + reader.offset;
  const instructionLength = reader.u8();
  reader.skip(version >= 4 ? 2 : 1);
  const [lineBase, lineRange, opcodeBase] = [(reader.u8() << 24) >> 24, reader.u8(), reader.u8()];
  if (lineRange === 0) throw new FormatError('a DWARF line table has a line range of 0');
  const operandCounts = reader.take(opcodeBase - 1);
  const files =
    version >= 5
      ? readVersion5Files(reader, unit, { version, offsetSize, addressSize: unit.addressSize })
      : readVersion4Files(reader, unit.string(unit.root.get(Slot.compDir)));
  return { files, instructionLength, lineBase, lineRange, opcodeBase, operandCounts, programStart, programEnd };
}
