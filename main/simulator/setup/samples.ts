/** Reads a sensor's recorded values from CSV, as loggers and spreadsheets save it. */
import { CsvError, parse } from 'csv-parse/sync';
import { faultAt } from '../../../shared/errors.ts';
import { stripEscapes } from '../../../shared/text.ts';
import { parseDuration, parseNumber, plural } from '../../../shared/units.ts';

export interface Samples {
  columns: string[];
  /** Of each row, in milliseconds from the first. Null if the file has none, and each reading takes the next row. */
  times: number[] | null;
  rows: number[][];
}

interface Row {
  line: number;
  cells: string[];
}

const TIME_HEADING = /^(?:t|time|timestamp|elapsed)(?:[\s_([]+(ms|s)[)\]]?)?$|^(ms|milliseconds|seconds)$/i;
const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/i;
const MAX_COLUMNS = 64;

function splitRows(fileName: string, text: string): { rows: Row[]; delimiter: string } {
  const [declaration = '', declared] = /^"?sep=(.)"?(?=[\r\n])/i.exec(text) ?? [];
  const data = text.slice(declaration.length).replace(/\r\n?/g, '\n');
  const unquoted = data.replace(/"[^"]*"|^#.*/gm, '');
  const lastLine = unquoted.trimEnd().slice(unquoted.trimEnd().lastIndexOf('\n') + 1);
  const delimiter = declared ?? ['\t', ';', '|'].find((candidate) => lastLine.includes(candidate)) ?? ',';
  const rows: Row[] = [];
  const keep = (record: string[], { lines }: { lines: number }): null => {
    const cells = record.map((cell) => cell.trim());
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ line: lines, cells });
    return null;
  };
  try {
    parse(data, {
      delimiter,
      relax_column_count: true,
      trim: true,
      comment: '#',
      comment_no_infix: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw faultAt(fileName, Number(error.lines), 'A quote is out of place, or is not closed.', 'Correct it.');
  }
  return { rows, delimiter };
}

export function readSamples(fileName: string, text: string): Samples {
  const { rows: all, delimiter } = splitRows(fileName, stripEscapes(text));
  // `1,234` could be either of two numbers, unless commas are not what parts the cells.
  const numberIn = (cell: string): number | null =>
    parseNumber(delimiter !== ',' || !/^-?[1-9]\d{0,2},\d{3}$/.test(cell) ? cell.replace(',', '.') : cell);
  const isTitle = ({ cells }: Row): boolean => cells.length === 1 && numberIn(cells[0] as string) === null;
  const start = (all.at(-1)?.cells.length ?? 0) > 1 ? all.findIndex((row) => !isTitle(row)) : 0;
  const first = all[start];
  const hasHeading = first?.cells.every((cell) => numberIn(cell) === null);
  const body = all.slice(start + Number(hasHeading));
  if (!first || body.length === 0)
    throw faultAt(fileName, first?.line ?? 1, 'It holds no values.', 'Give a heading, then a row for each reading.');

  const named = hasHeading ? first.cells : first.cells.length === 1 ? ['value'] : [];
  // A column of remarks is passed over, where there is another of values.
  const hasNumber = named.map((_, column) => body.some(({ cells }) => /^\W*\d/.test(cells[column] ?? '')));
  const isTime = named.map((heading) => TIME_HEADING.test(heading));
  const hasValues = hasNumber.some((has, column) => has && !isTime[column]);
  const isKept = (_: string, column: number): boolean =>
    !hasValues || hasNumber[column] !== false || Boolean(isTime[column]);
  const [headings, data] = [
    named.filter(isKept),
    body.map(({ line, cells }) => ({ line, cells: cells.filter(isKept) })),
  ];
  const timeColumn = headings.findIndex((heading) => TIME_HEADING.test(heading));
  const columns = headings.filter((_, column) => column !== timeColumn);
  if (
    columns.length === 0 ||
    columns.length > MAX_COLUMNS ||
    new Set(columns).size < columns.length ||
    columns.some((name) => !/^[^\0]{1,64}$/.test(name))
  ) {
    const problem = `It needs a heading that names each of 1 to ${MAX_COLUMNS} columns of values, all differently.`;
    throw faultAt(fileName, first.line, problem, 'Start with a line such as time_ms,temperature.');
  }

  const [, suffix, word] = TIME_HEADING.exec(headings[timeColumn] ?? '') ?? [];
  const unit = suffix ?? word;
  const timeIn = (cell: string, line: number): number => {
    const [iso, number] = [ISO_TIME.exec(cell), numberIn(cell)];
    const counted = unit && number !== null ? Math.round(number * (/^m/i.test(unit) ? 1 : 1000)) : parseDuration(cell);
    const ms = iso ? Date.parse(iso[1] ? cell : `${cell}Z`) : counted;
    if (ms !== null && !Number.isNaN(ms)) return ms;
    const hint = 'Name the column time_ms or time_s, or write times as in 500ms or 2026-03-01T14:30:00.';
    throw faultAt(fileName, line, `"${cell}" is not a time with a unit.`, hint);
  };

  const times: number[] = [];
  const rows = data.map(({ line, cells }) => {
    if (cells.length !== headings.length) {
      const problem = `It has ${plural(cells.length, 'value')}, and should have ${headings.length}.`;
      throw faultAt(fileName, line, problem, 'Give one for each column, with a point for decimals.');
    }
    if (timeColumn >= 0) times.push(timeIn(cells[timeColumn] as string, line));
    if ((times.at(-1) ?? 0) < (times.at(-2) ?? -Infinity))
      throw faultAt(fileName, line, 'Its time is before that of the row above.', 'Sort the rows by time.');
    return cells.flatMap((cell, column) => {
      const value = column === timeColumn ? [] : numberIn(cell);
      if (value === null) throw faultAt(fileName, line, `"${cell}" is not a number.`, 'Write it as in -12.5.');
      return value;
    });
  });
  const [origin = 0] = times;
  return { columns, times: timeColumn >= 0 ? times.map((time) => time - origin) : null, rows };
}
