import { Cursor } from './cursor';
import { Slot } from './entry';
import { Problem, Section } from './enums';
import { Encoding, Form } from './forms';
import { Unit } from './unit';
import { create, itemAt, mark } from './workspace';

enum Content {
  Path = 1,
  Folder = 2,
  Source = 0x2001,
}

/** A file or a folder. The strings are addresses, or 0. */
@unmanaged
export class FileEntry {
  name: usize;
  folder: u32;
  /** The file's text, where the build embedded it (`-gembed-source`). */
  sourceForm: Form;
  source: u64;
  /** Its path's number among the strings of the answer, once that is written. */
  path: i32;
}

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));
const columns = changetype<Cursor>(memory.data(offsetof<Cursor>()));

@unmanaged
export class LineHeader extends Encoding {
  instructionLength: u32;
  lineBase: i32;
  lineRange: u32;
  opcodeBase: u32;
  operandCounts: usize;
  /** Offsets in `.debug_line`. They are equal if there is no program, or it cannot be run. */
  programStart: u64;
  programEnd: u64;
  fileCount: u32;
  private files: usize;
  private folderCount: u32;
  private folders: usize;

  static of(unit: Unit): LineHeader {
    if (unit.lineHeader === 0) {
      const header = create<LineHeader>();
      unit.lineHeader = changetype<usize>(header);
      if (unit.root.has(Slot.StmtList)) header.readFor(unit);
    }
    return changetype<LineHeader>(unit.lineHeader);
  }

  file(index: i32): FileEntry | null {
    return <u32>index < this.fileCount ? itemAt<FileEntry>(this.files, index) : null;
  }

  /** Folder 0 is the one that the compiler ran in. */
  folderName(index: u32): usize {
    return index < this.folderCount ? itemAt<FileEntry>(this.folders, index).name : 0;
  }

  private readFor(unit: Unit): void {
    const end = this.readExtent(cursor.open(Section.Line, unit.root.value(Slot.StmtList)));
    this.version = <u32>cursor.uint(2);
    this.addressSize = unit.addressSize;
    if (this.version < 2 || this.version > 5) cursor.fail(Problem.LineVersion, this.version);
    if (this.version >= 5) cursor.skip(2);
    const start = cursor.uint(this.offsetSize) + cursor.offset;
    this.instructionLength = cursor.byte();
    cursor.skip(this.version >= 4 ? 2 : 1);
    this.lineBase = <i8>cursor.byte();
    this.lineRange = cursor.byte();
    this.opcodeBase = cursor.byte();
    if (this.lineRange === 0) cursor.fail(Problem.LineRange, 0);
    this.operandCounts = cursor.at;
    cursor.skip(this.opcodeBase - 1);
    this.folders = mark();
    this.folderCount =
      this.version >= 5
        ? this.readTable(unit)
        : this.readList(unit.string(unit.root.form(Slot.CompDir), unit.root.value(Slot.CompDir)), false);
    this.files = mark();
    this.fileCount = this.version >= 5 ? this.readTable(unit) : this.readList(0, true);
    if (cursor.failed) return;
    this.programStart = start;
    this.programEnd = end;
  }

  /** Before version 5, entry 0 is not written. */
  private readList(first: usize, ofFiles: bool): u32 {
    create<FileEntry>().name = first;
    let count: u32 = 1;
    for (let name = cursor.cString(); name !== 0 && load<u8>(name) !== 0; name = cursor.cString()) {
      const entry = create<FileEntry>();
      entry.name = name;
      count++;
      if (!ofFiles) continue;
      entry.folder = <u32>cursor.uleb();
      // Its time and its size.
      cursor.uleb();
      cursor.uleb();
    }
    return count;
  }

  private readTable(unit: Unit): u32 {
    const columnCount = cursor.byte();
    const columnsAt = cursor.offset;
    for (let left = 2 * columnCount; left > 0; left--) cursor.uleb();
    const claimed = cursor.uleb();
    // Each takes a byte or more, which bounds a false count.
    if (claimed > <u64>(cursor.end - cursor.at)) cursor.skip(claimed);
    let count: u32 = 0;
    for (; <u64>count < claimed && !cursor.failed; count++) {
      const entry = create<FileEntry>();
      columns.open(Section.Line, columnsAt);
      for (let left = columnCount; left > 0; left--) {
        const content = <Content>columns.uleb();
        const form = <Form>columns.uleb();
        const value = this.read(cursor, form);
        if (content === Content.Path && !cursor.failed) entry.name = unit.string(form, value);
        if (content === Content.Folder) entry.folder = <u32>value;
        if (content !== Content.Source) continue;
        entry.sourceForm = form;
        entry.source = value;
      }
    }
    return count;
  }
}
