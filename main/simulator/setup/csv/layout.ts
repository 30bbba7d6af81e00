/** Finds the table in a file: what parts its cells, what its columns are called, and where its readings start. */
import { DockError, faultAt } from '../../../../shared/errors.ts';
import { findHeading, hasValues, isReading, isSurelyValue, isUnitsRow, tableWidth } from './heading-row.ts';
import {
  type CsvRecord,
  type CsvText,
  type Delimiter,
  filledWidth,
  NO_DELIMITER,
  type Position,
  RecordReader,
} from './records.ts';
import { shapeOf } from './value-cells.ts';

export interface Layout extends CsvText {
  headings: string[];
  headingLine: number;
  /** The cells of the row below the heading, where that is not yet a reading. */
  units: string[];
  firstReading: Position;
  warnings: string[];
}

/** How one delimiter cuts up the start of the file. */
interface Attempt {
  csv: CsvText;
  records: CsvRecord[];
  width: number;
  heading: CsvRecord | null;
  /** What ended the records early. */
  fault: DockError | null;
}

/** The heading must be among so many records. */
const HEAD_RECORDS = 200;
/** Commas come late, since they are also found inside numbers. */
const DELIMITERS: Delimiter[] = ['\t', ';', '|', ','];
/** Excel reads the delimiter from such a first line. */
const DECLARATION = /^"?sep=(.)"?(?=[\r\n])/i;

/** NumPy writes its heading as a comment: https://numpy.org/devdocs/reference/generated/numpy.savetxt.html */
function headingInComment(csv: CsvText, comment: string, first: CsvRecord, width: number): CsvRecord | null {
  if (width < 2 || comment.includes('"')) return null;
  const position = { offset: 0, line: first.line - 1 };
  const record = new RecordReader({ ...csv, text: comment }, position).next();
  return record && filledWidth(record.cells) >= width && !hasValues(record) ? record : null;
}

function attempt(csv: CsvText, start: Position): Attempt {
  const reader = new RecordReader(csv, start);
  const records: CsvRecord[] = [];
  let comment: string | null = null;
  let fault: DockError | null = null;
  try {
    for (let record = reader.next(); record && records.length < HEAD_RECORDS; record = reader.next()) {
      if (records.length === 0) comment = reader.lastComment;
      records.push(record);
    }
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    fault = error;
  }
  const width = tableWidth(records);
  const [first] = records;
  let heading = findHeading(records, width);
  if (!heading && first && comment) heading = headingInComment(csv, comment, first, width);
  return { csv, records, width, heading, fault };
}

function isTable({ records, width, heading }: Attempt): boolean {
  if (!heading || filledWidth(heading.cells) < 2) return false;
  // Tabs that only line up the cells of a file with commas.
  if (heading.cells[0]?.endsWith(',')) return false;
  const below = records.filter(({ line }) => line > heading.line);
  return width > 1 || below.some(({ cells }) => cells.length > 1);
}

function holdsOnlyValues({ records, heading }: Attempt): boolean {
  const below = records.filter(({ line }) => line > (heading?.line ?? 0));
  return below.every(({ cells }) => cells.every((cell) => cell === '' || isSurelyValue(cell)));
}

function chooseDelimiter(fileName: string, text: string): Attempt {
  const [declaration, declared] = DECLARATION.exec(text) ?? [];
  if (declaration && declared)
    return attempt({ fileName, text, delimiter: declared }, { offset: declaration.length, line: 1 });
  const cutBy = (delimiter: Delimiter): Attempt => attempt({ fileName, text, delimiter }, { offset: 0, line: 1 });
  const attempts = DELIMITERS.map(cutBy);
  const tables = attempts.filter(isTable);
  const table = tables.find(({ records }) => records.some(hasValues)) ?? tables[0];
  if (table) return table;
  // One column may have a delimiter after each cell.
  const terminated = attempts.find(({ records, width }) => width === 1 && records.at(-1)?.cells.at(-1) === '');
  if (terminated) return terminated;
  const spaced = cutBy(' ');
  if (isTable(spaced) && spaced.heading?.cells.length === spaced.width && holdsOnlyValues(spaced)) return spaced;
  // A wider table lacks its heading, unless all that widens it is the commas in numbers.
  const single = cutBy(NO_DELIMITER);
  const wider = attempts.find(({ width }) => width > 1);
  if (wider) return single.heading && !single.fault && holdsOnlyValues(single) ? single : wider;
  return single;
}

/** With no heading as wide as the table, the readings will be found too wide for the one that there is. */
function narrowHeading({ records }: Attempt): CsvRecord | null {
  const above = records[records.findIndex(hasValues) - 1];
  return above && filledWidth(above.cells) > 1 ? above : null;
}

function warningsOf({ csv, records, width }: Attempt, heading: CsvRecord, firstReading: CsvRecord): string[] {
  const warnings: string[] = [];
  // A title above a wider table or a row of units is nothing that a user would miss.
  const mayMatter = (record: CsvRecord): boolean =>
    record.line < heading.line ? hasValues(record) || filledWidth(record.cells) >= width : !isUnitsRow(record);
  const passedOver = records.find(
    (record) => record !== heading && record.line < firstReading.line && mayMatter(record),
  );
  if (passedOver) {
    const taken = `The heading is taken from line ${heading.line}, and the readings from line ${firstReading.line} on.`;
    warnings.push(`${csv.fileName}:${passedOver.line}: This line is passed over. ${taken}`);
  }
  const readings = records.filter(({ line }) => line >= firstReading.line);
  const mayBeTwoColumns = ({ cells: [cell = ''] }: CsvRecord): boolean => shapeOf(cell) === 'comma';
  if (csv.delimiter === NO_DELIMITER && readings.every(mayBeTwoColumns)) {
    const advice = 'If it is two columns, name both in the heading.';
    warnings.push(`${csv.fileName}:${firstReading.line}: This is read as one number with a decimal comma. ${advice}`);
  }
  return warnings;
}

export function findLayout(fileName: string, text: string): Layout {
  const chosen = chooseDelimiter(fileName, text);
  const { csv, records, width, fault } = chosen;
  const heading = chosen.heading ?? narrowHeading(chosen);
  const below = records.filter(({ line }) => line > (heading?.line ?? 0));
  const firstReading = heading ? (below.find(isReading) ?? below[0]) : below[0];
  if (fault) throw fault;
  if (!firstReading)
    throw faultAt(fileName, heading?.line ?? 1, 'It holds no values.', 'Give a heading, then a row for each reading.');
  if (!heading && width > 1) {
    const hint = 'Start with a line such as time_ms,temperature.';
    throw faultAt(fileName, firstReading.line, 'It needs a heading that names each of its columns.', hint);
  }
  if (!heading)
    return { ...csv, headings: ['value'], headingLine: firstReading.line, units: [], firstReading, warnings: [] };
  return {
    ...csv,
    headings: heading.cells,
    headingLine: heading.line,
    units: below[0] === firstReading ? [] : (below[0]?.cells ?? []),
    firstReading,
    warnings: warningsOf(chosen, heading, firstReading),
  };
}
