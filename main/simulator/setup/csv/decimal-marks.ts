/** Decides for each column whether `1,200` and `1.200` are 1.2 or 1200, from all that the file shows. */
import { type DockError, faultAt } from '../../../../shared/errors.ts';
import { type Delimiter, quoted } from './records.ts';
import type { Table } from './rows.ts';
import type { Cell, Column } from './survey.ts';
import { type DecimalMark, numberIn } from './value-cells.ts';

export interface DecimalMarks {
  /** Only of the columns that have a doubtful number. */
  byColumn: Map<Column, DecimalMark>;
  warnings: string[];
}

/** How many times a column's next value may be the one below it, for both to be of one series. */
const MAX_STEP = 10;

function otherMark(mark: DecimalMark): DecimalMark {
  return mark === '.' ? ',' : '.';
}

function doubtfulCell({ shapes }: Column): Cell | undefined {
  return shapes.get('doubtful-comma') ?? shapes.get('doubtful-point');
}

function markIn({ text }: Cell): DecimalMark {
  return text.includes(',') ? ',' : '.';
}

/**
 * As 950 beside 1,200. With decimals, a program would have written 950,000 or else 1,2. A sensor's error value, such as
 * -127 among 21.250, is told by how far it lies from the rest.
 */
function looksGrouped({ largestHundreds, smallestThousands, hasTrailingZero }: Column): boolean {
  return hasTrailingZero && largestHundreds * MAX_STEP >= smallestThousands;
}

/** The marks that a column's own numbers show to be decimal. */
function provenMarks({ shapes }: Column): DecimalMark[] {
  const marks: DecimalMark[] = [];
  if (shapes.has('point')) marks.push('.');
  if (shapes.has('comma')) marks.push(',');
  return marks;
}

/** The decimal mark of a column that looks as if it had the other one between its thousands. */
function suggestedMarks(column: Column, delimiter: Delimiter): DecimalMark[] {
  const doubtful = doubtfulCell(column);
  if (!doubtful || provenMarks(column).length > 0 || !looksGrouped(column)) return [];
  // Semicolons are used where commas are decimal, and that is where points part the thousands.
  const usualSeparator = delimiter === ';' ? '.' : ',';
  return markIn(doubtful) === usualSeparator ? [otherMark(usualSeparator)] : [];
}

/** Whether, with no proof either way, the mark is decimal by the custom of files with this delimiter. */
function isDecimalByCustom(column: Column, mark: DecimalMark, delimiter: Delimiter): boolean {
  if (delimiter === ',') return mark === '.';
  if (looksGrouped(column)) return false;
  if (delimiter !== ';') return mark === '.';
  const hintsAtThousands = column.largestHundreds > 0 || (column.hasTrailingZero && column.shapes.has('whole'));
  return mark === ',' || !hintsAtThousands;
}

function asThousands({ text }: Cell): string {
  return text.replace(/[.,]/, '');
}

function asFraction(cell: Cell): number {
  return numberIn(cell.text, markIn(cell));
}

function fixFor({ text }: Cell): string {
  return `Save the file without thousands separators, or if these are decimals, write this one as ${text}0.`;
}

function ambiguous({ fileName }: Table, cell: Cell): DockError {
  const readings = `${asFraction(cell)} or ${asThousands(cell)}`;
  const problem = `${quoted(cell.text)} may be ${readings}, and the other numbers do not tell which.`;
  return faultAt(fileName, cell.line, problem, fixFor(cell));
}

function warningOn({ fileName }: Table, cell: Cell, mark: DecimalMark): string {
  const isFraction = mark === markIn(cell);
  const taken = isFraction ? asFraction(cell) : asThousands(cell);
  const other = isFraction ? asThousands(cell) : asFraction(cell);
  return `${fileName}:${cell.line}: ${quoted(cell.text)} is read as ${taken}, not as ${other}. ${fixFor(cell)}`;
}

interface Decision {
  mark: DecimalMark;
  /** The user should be told how the column was read. */
  isWeak: boolean;
}

/** What all the columns together show of the decimal mark. */
interface FileEvidence {
  proven: DecimalMark[];
  suggested: DecimalMark[];
}

/** Goes by the column's own numbers, then by those of the other columns, and last by the delimiter. */
function decide(table: Table, column: Column, doubtful: Cell, inFile: FileEvidence): Decision {
  const { delimiter } = table;
  const written = markIn(doubtful);
  const own = provenMarks(column);
  const proven = own.length > 0 ? own : inFile.proven;
  if (proven.length === 1) {
    const mark = proven[0] as DecimalMark;
    const looksOtherwise = suggestedMarks(column, delimiter).includes(otherMark(mark));
    // A sketch may print its columns in different styles, and then the others prove nothing of this one.
    const restsOnOthers = own.length === 0 && !looksGrouped(column);
    const isUsual = written === mark || (delimiter === ',' && written === ',');
    return { mark, isWeak: looksOtherwise || (restsOnOthers && !isUsual) };
  }
  const [suggested] = inFile.suggested;
  if (proven.length === 0 && suggested) return { mark: suggested, isWeak: suggested !== written };
  const hasBothMarks = column.shapes.has('doubtful-point') && column.shapes.has('doubtful-comma');
  const isContradicted = proven.length > 1 && !(delimiter === ',' && written === '.');
  if (hasBothMarks || isContradicted || !isDecimalByCustom(column, written, delimiter))
    throw ambiguous(table, doubtful);
  return { mark: written, isWeak: delimiter === ';' };
}

/** With `assumeDecimal`, a doubtful mark is decimal whatever the file shows. */
export function decideDecimalMarks(table: Table, columns: readonly Column[], assumeDecimal: boolean): DecimalMarks {
  const inFile = {
    proven: [...new Set(columns.flatMap(provenMarks))],
    suggested: columns.flatMap((column) => suggestedMarks(column, table.delimiter)),
  };
  const byColumn = new Map<Column, DecimalMark>();
  const warnings: string[] = [];
  for (const column of columns) {
    const doubtful = doubtfulCell(column);
    if (!doubtful) continue;
    const assumed: Decision = { mark: markIn(doubtful), isWeak: false };
    const { mark, isWeak } = assumeDecimal ? assumed : decide(table, column, doubtful, inFile);
    byColumn.set(column, mark);
    if (isWeak) warnings.push(warningOn(table, doubtful, mark));
  }
  return { byColumn, warnings };
}
