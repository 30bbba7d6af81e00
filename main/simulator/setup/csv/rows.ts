/** Goes through the readings of a table. Every pass over a file sees the same rows. */
import { type DockError, faultAt } from '../../../../shared/errors.ts';
import { plural } from '../../../../shared/units.ts';
import type { Layout } from './layout.ts';
import { type CsvRecord, filledWidth, RecordReader } from './records.ts';

export interface Table extends Layout {
  rowCount: number;
}

/** `isUnfinished` is for a last row that has no line break after it. */
type Visit = (row: CsvRecord, index: number, isUnfinished: boolean) => void;

export function wrongWidth({ fileName }: Layout, { line, cells }: CsvRecord, width: number): DockError {
  const problem = `It has ${plural(filledWidth(cells), 'value')}, and should have ${width}.`;
  return faultAt(fileName, line, problem, 'Give one for each column, with a point for decimals.');
}

/** A logger that appends to its file writes the heading again each time that it starts. */
function repeatsHeading({ headings }: Layout, { cells }: CsvRecord): boolean {
  return cells.every((cell, index) => cell === (headings[index] ?? '') && !/^\d/.test(cell));
}

export function forEachRow(table: Table, visit: Visit): void {
  const reader = new RecordReader(table, table.firstReading);
  let index = 0;
  while (index < table.rowCount) {
    const row = reader.next();
    if (!row) return;
    if (index === 0 || !repeatsHeading(table, row)) visit(row, index++, reader.endedMidLine);
  }
}

/** For a message. It reads the file again, so that no line number need be kept for each row. */
export function rowAt(table: Table, index: number): CsvRecord {
  let last: CsvRecord | undefined;
  forEachRow({ ...table, rowCount: index + 1 }, (row) => {
    last = row;
  });
  return last as CsvRecord;
}
