/**
 * Reads a sensor's recorded values from CSV, as loggers, spreadsheets and pandas save it.
 *
 * How numbers and times are written is decided for a whole column, from all that the file shows. What stays open is
 * refused, with its line. A column that cannot reach the applet is named in a warning. `csv/` has the steps.
 */
import { DockError } from '../../../shared/errors.ts';
import { stripEscapes } from '../../../shared/text.ts';
import { plural } from '../../../shared/units.ts';
import { checkOneSeries, chooseAttributes } from './csv/attributes.ts';
import { decideDecimalMarks } from './csv/decimal-marks.ts';
import { findLayout } from './csv/layout.ts';
import { quoted } from './csv/records.ts';
import type { Table } from './csv/rows.ts';
import { type Column, type Survey, surveyTable } from './csv/survey.ts';
import { isPlainTimeHeading, mentionsTime } from './csv/time-headings.ts';
import { chooseTimeSource } from './csv/time-source.ts';
import { readTimes, type Times } from './csv/times.ts';
import type { DecimalMark } from './csv/value-cells.ts';
import { readValues, type Series } from './csv/values.ts';

export interface Samples {
  columns: string[];
  rows: number;
  /** Without them, each reading takes the next row. */
  hasTimes: boolean;
  /** One column after another, and last the times, in milliseconds from the first. */
  numbers: Float64Array;
  warnings: string[];
}

/** The column at that position. The times come after the last of `columns`. */
export function columnOf({ numbers, rows }: Pick<Samples, 'numbers' | 'rows'>, position: number): Float64Array {
  return numbers.subarray(position * rows, (position + 1) * rows);
}

/** Without colour codes, and without the Ctrl-Z or the zeros with which a card's last sector may be filled. */
function cleaned(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  return stripEscapes(text.slice(0, end));
}

/** A reading takes the last of the rows that share a time. */
function warnOfSharedTimes({ fileName, headingLine }: Table, { ms }: Times): string[] {
  const hidden = ms.reduce((count, time, row) => count + Number(time === ms[row + 1]), 0);
  if (hidden === 0) return [];
  const problem = `The applet never gets ${plural(hidden, 'row')} of ${ms.length.toLocaleString('en')}, since the next has the same time, to the millisecond.`;
  return [`${fileName}:${headingLine}: ${problem} Without a column of times, each reading takes the next row.`];
}

/** A clock that was reset looks like either of these. */
function warnOfOrder({ fileName, headingLine }: Table, { isReversed, doubtfulMidnight }: Times): string[] {
  const ifReset = 'If its clock was reset, split the file there.';
  if (isReversed) return [`${fileName}:${headingLine}: Its times fall, so it is read from the last row up. ${ifReset}`];
  return doubtfulMidnight
    ? [`${fileName}:${doubtfulMidnight}: This time is taken to be on the next day. ${ifReset}`]
    : [];
}

/** These letters may be a compass point, which gives a sign, or a multiplier. */
function warnOfDoubtfulUnits({ fileName }: Table, allSeries: readonly Series[]): string[] {
  return allSeries.flatMap(({ column: { unit, first, heading } }) => {
    if (!first || !unit || !/^[SWKG]$/.test(unit)) return [];
    const problem = `The ${unit} in ${quoted(heading)} is taken for a unit, and does not change the number.`;
    return [`${fileName}:${first.line}: ${problem} If it should, write the numbers out.`];
  });
}

/** For a file with no times: one of its values may be a clock under a name that is not known. */
function warnOfUnknownClock({ fileName, headingLine }: Table, allSeries: readonly Series[]): string[] {
  const rises = (values: Float64Array): boolean =>
    values.at(-1) !== values[0] && values.every((value, row) => value >= (values[row - 1] ?? value));
  const suspect = allSeries.find(({ column, values }) => {
    if (mentionsTime(column.heading)) return column.timeHeading || rises(values);
    return column.heading === 't' && rises(values);
  });
  if (!suspect) return [];
  const problem = `${quoted(suspect.column.heading)} is taken for a value, and each reading takes the next row.`;
  return [`${fileName}:${headingLine}: ${problem} If it is the time, name it time_ms or time_s.`];
}

/** With `asFirstRelease`, only the plainest headings name the time, and a doubtful mark is a decimal one. */
function samplesOf(survey: Survey, asFirstRelease: boolean): Samples {
  const { table, columns } = survey;
  if (!asFirstRelease) checkOneSeries(table, columns);
  const mayBeClock = ({ heading }: Column): boolean => !asFirstRelease || isPlainTimeHeading(heading);
  const source = chooseTimeSource(table, columns.filter(mayBeClock));
  const others = columns.filter((column) => column !== source?.column && column !== source?.dateColumn);
  const chosen = chooseAttributes(table, others);

  const numeric = chosen.attributes.map(({ column }) => column);
  if (source) numeric.push(source.column);
  const marks = decideDecimalMarks(table, numeric, asFirstRelease);
  const markOf = (column: Column): DecimalMark => marks.byColumn.get(column) ?? '.';

  const times = source && readTimes(table, source, markOf(source.column));
  const rows = table.rowCount;
  const numbers = new Float64Array(rows * numeric.length);
  if (times) numbers.set(times.ms, rows * chosen.attributes.length);
  const allSeries = chosen.attributes.map(({ column }, position) => ({
    column,
    mark: markOf(column),
    values: columnOf({ numbers, rows }, position),
  }));
  const gapWarnings = readValues(table, allSeries, times?.isReversed ?? false);
  const timeWarnings = times
    ? [...warnOfOrder(table, times), ...warnOfSharedTimes(table, times)]
    : warnOfUnknownClock(table, allSeries);
  const valueWarnings = [...warnOfDoubtfulUnits(table, allSeries), ...gapWarnings];
  return {
    columns: chosen.attributes.map(({ name }) => name),
    rows,
    hasTimes: times !== null,
    numbers,
    warnings: [table.warnings, chosen.warnings, marks.warnings, timeWarnings, valueWarnings, survey.warnings].flat(),
  };
}

export function readSamples(fileName: string, text: string): Samples {
  return samplesOf(surveyTable(findLayout(fileName, cleaned(text))), false);
}

/** For a file that release 0.1.0 accepted. Its device must still start, so what is refused today is a warning. */
export function readReleasedSamples(fileName: string, text: string): Samples {
  const survey = surveyTable(findLayout(fileName, cleaned(text)));
  try {
    return samplesOf(survey, false);
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    const samples = samplesOf(survey, true);
    const warning = `${error.message} The file is read as it was when the device was saved. ${error.hint}`;
    return { ...samples, warnings: [warning, ...samples.warnings] };
  }
}
