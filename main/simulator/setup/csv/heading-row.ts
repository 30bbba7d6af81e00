/** Tells the heading from what loggers and people put around it: titles, settings and rows of units. */
import { type CsvRecord, filledWidth } from './records.ts';
import { readTimeCell } from './time-cells.ts';
import { readTimeHeading } from './time-headings.ts';
import { isGap, shapeOf, splitUnit, truthValueOf } from './value-cells.ts';

/** What a sketch or a spreadsheet writes where it has no number. Such a cell is refused, and is never a heading. */
const FAILED_VALUE = /^(?:[+-]?inf(?:inity)?|ovf|#[A-Z/0]+[!?])$/i;
const UNIT = /^(?:|-|[([].*[)\]]|.*[°%/].*|deg ?[cf]?|[mµuk]?[svagwm]|[cfk]|[hk]?pa|mbar|lu?x|ppm|hz|db|rpm|sec|min)$/i;

/** A cell that no column is named as. */
export function isSurelyValue(cell: string): boolean {
  return shapeOf(cell) !== null || readTimeCell(cell) !== null || /^(?:true|false)$/i.test(cell);
}

/** These may be headings too, as `5V` and `high` are. */
function mayBeValue(cell: string): boolean {
  return isGap(cell) || FAILED_VALUE.test(cell) || truthValueOf(cell) !== null || splitUnit(cell) !== null;
}

export function hasValues({ cells }: CsvRecord): boolean {
  return cells.some(isSurelyValue);
}

/** For a record below the heading. */
export function isReading(record: CsvRecord): boolean {
  if (hasValues(record) || isLoneBadValue(record)) return true;
  // Dashes alone are a row of units for columns that have none.
  return record.cells.every(mayBeValue) && !record.cells.every((cell) => cell === '-' || cell === '');
}

export function isUnitsRow({ cells }: CsvRecord): boolean {
  return cells.every((cell) => cell.length <= 32 && UNIT.test(cell));
}

/** The commonest width of the records that have values, or else of all. Of two as common, the later one's. */
export function tableWidth(records: readonly CsvRecord[]): number {
  const readings = records.filter(hasValues);
  const counts = new Map<number, number>();
  let commonest = 0;
  for (const { cells } of readings.length > 0 ? readings : records) {
    const width = filledWidth(cells);
    const count = (counts.get(width) ?? 0) + 1;
    counts.set(width, count);
    if (count >= (counts.get(commonest) ?? 0)) commonest = width;
  }
  return commonest;
}

interface Candidate {
  record: CsvRecord;
  /** The first record below it that has values. */
  reading: CsvRecord;
  namesTime: boolean;
  score: number;
}

/** pandas numbers the columns that have no names, and leaves its index unnamed. People do it too: `time_s,1,2`. */
function isNumberedHeading({ cells }: CsvRecord, reading: CsvRecord): boolean {
  const [first = '', ...rest] = cells;
  if (isSurelyValue(first) || !isSurelyValue(reading.cells[0] ?? '')) return false;
  return first === '' ? rest.every((cell, index) => cell === String(index)) : readTimeHeading(first) !== null;
}

/** A single column may be named after the day on which it was measured. */
function isDateAboveNumber({ cells: [first = ''] }: CsvRecord, reading: CsvRecord): boolean {
  return readTimeCell(first) !== null && shapeOf(reading.cells[0] ?? '') !== null;
}

function candidateOf(record: CsvRecord, reading: CsvRecord): Candidate {
  const overValues = record.cells.filter((cell, index) => cell !== '' && isSurelyValue(reading.cells[index] ?? ''));
  const namesTime = overValues.some((cell) => readTimeHeading(cell) !== null);
  return { record, reading, namesTime, score: overValues.length };
}

/** In a file of one column, `about 21` below the heading is a bad value, and not a heading below a title. */
function isLoneBadValue({ cells }: CsvRecord): boolean {
  return filledWidth(cells) === 1 && /(?:^|\s)\p{Nd}[\p{Nd}.,]*(?:\s|$)/u.test(cells[0] ?? '');
}

function isBetter(later: Candidate, earlier: Candidate): boolean {
  const isSameBlock = later.reading === earlier.reading;
  if (isSameBlock && (earlier.namesTime || isUnitsRow(later.record))) return false;
  if (later.namesTime !== earlier.namesTime) return later.namesTime;
  return isSameBlock ? later.score >= earlier.score : later.score > earlier.score;
}

/** A setting, as in `Interval,10`, starts with its name. A date above a single column is its title. */
function startsReadings({ cells: [first = ''] }: CsvRecord, width: number): boolean {
  return isSurelyValue(first) && (width > 1 || readTimeCell(first) === null);
}

/** The last column may have no name. A title that is padded with empty cells spans nothing. */
function spansTable({ cells }: CsvRecord, width: number): boolean {
  const named = filledWidth(cells);
  return named >= width || (named >= 2 && named === width - 1 && cells.length >= width);
}

/** Of the file's first records, the one that best names the cells below it. Null if none is as wide as the table. */
export function findHeading(records: readonly CsvRecord[], width: number): CsvRecord | null {
  const wideEnough = (record: CsvRecord): boolean => spansTable(record, width);
  const readings = records.filter(hasValues);
  if (readings.length === 0) return records.find(wideEnough) ?? null;
  let best: Candidate | null = null;
  for (const record of records) {
    const reading = readings.find(({ line }) => line > record.line);
    if (!reading) break;
    if (!wideEnough(record)) continue;
    const isText = best ? !isReading(record) : !hasValues(record) && !record.cells.every((cell) => /^nan$/i.test(cell));
    if (isText || isNumberedHeading(record, reading) || (!best && width === 1 && isDateAboveNumber(record, reading))) {
      const candidate = candidateOf(record, reading);
      if (!best || isBetter(candidate, best)) best = candidate;
    } else if (startsReadings(record, width)) {
      break;
    }
  }
  return best?.record ?? null;
}
