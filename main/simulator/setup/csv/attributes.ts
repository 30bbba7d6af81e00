/** Decides which columns reach the applet, in what order and under what names, and says which do not. */
import { faultAt } from '../../../../shared/errors.ts';
import { quoted } from './records.ts';
import type { Table } from './rows.ts';
import type { Column } from './survey.ts';
import { epochUnitMs } from './time-source.ts';

export interface Attribute {
  name: string;
  column: Column;
}

const MAX_ATTRIBUTES = 64;
const MAX_NAME_LENGTH = 64;
const MAX_NAMES_LISTED = 20;

/** What HOBO, Campbell, ThingSpeak, InfluxDB, pandas and people call the number of a row. */
const ROW_NUMBER = /^(?:#|n|nr\.?|no\.?|id|i|idx|index|row|line|record|sample|seq|entry_id|table|unnamed: \d+)$/i;
/** Where Home Assistant and InfluxDB name the quantity that a row is of. */
const SERIES = /^(?:entity_id|_field|_measurement)$/;

/** pandas and R write the index first, with no heading. */
function isUnnamedIndex({ index, heading, kind, shapes }: Column): boolean {
  return index === 0 && heading === '' && kind === 'values' && shapes.size === 1 && shapes.has('whole');
}

/** A row's number or a second clock. These go last, since a part such as a TMP102 follows the first value. */
function isBookkeeping(column: Column): boolean {
  const { heading, timeHeading, isCounter } = column;
  if (ROW_NUMBER.test(heading)) return isCounter;
  return timeHeading !== null && (timeHeading.unitMs !== null || epochUnitMs(column) !== null);
}

/** Rows of several quantities would reach the applet as one that jumps about. */
export function checkOneSeries({ fileName }: Table, columns: readonly Column[]): void {
  const { heading, first, firstOther } = columns.find((each) => SERIES.test(each.heading) && each.firstOther) ?? {};
  if (!first || !firstOther) return;
  const problem = `It is a reading of ${quoted(firstOther.text)}, and those above are of ${quoted(first.text)}.`;
  throw faultAt(fileName, firstOther.line, problem, `Export one ${heading} to a file, or give each a column.`);
}

function nameAll({ fileName, headingLine }: Table, columns: readonly Column[], warnings: string[]): Attribute[] {
  const taken = new Set<string>();
  return columns.map((column) => {
    let name = column.heading.slice(0, MAX_NAME_LENGTH);
    for (let count = 2; taken.has(name); count++) {
      const suffix = `_${count}`;
      name = column.heading.slice(0, MAX_NAME_LENGTH - suffix.length) + suffix;
    }
    taken.add(name);
    if (name !== column.heading) {
      const reason = column.heading.length > MAX_NAME_LENGTH ? 'is too long' : 'is that of another';
      const renamed = `Column ${column.index + 1} reaches the applet as ${quoted(name)}, since its heading ${reason}.`;
      warnings.push(`${fileName}:${headingLine}: ${renamed}`);
    }
    return { name, column };
  });
}

function whyLeftOut(column: Column): string {
  if (isUnnamedIndex(column)) return 'an index';
  return column.kind === 'times' ? 'dates or times' : column.kind;
}

function leftOutWarning({ fileName, headingLine }: Table, leftOut: readonly Column[]): string {
  const names = leftOut.slice(0, MAX_NAMES_LISTED).map((column) => {
    const name = column.heading === '' ? String(column.index + 1) : quoted(column.heading);
    return `${name} (${whyLeftOut(column)})`;
  });
  if (leftOut.length > names.length) names.push(`and ${leftOut.length - names.length} more`);
  const columns = leftOut.length === 1 ? 'the column' : 'the columns';
  return `${fileName}:${headingLine}: The applet does not get ${columns} ${names.join(', ')}. A reading holds only numbers.`;
}

function checkNamed(table: Table, column: Column): void {
  const { fileName, headingLine } = table;
  if (column.heading.includes('\0'))
    throw faultAt(fileName, headingLine, 'It is not text.', 'Save the file as CSV, in UTF-8.');
  if (column.heading !== '') return;
  const problem = `Column ${column.index + 1} has the value ${quoted(column.first?.text ?? '')}, but no heading.`;
  const hint = 'Give it one. If it is the time, name its unit too, as in time_s.';
  throw faultAt(fileName, column.first?.line ?? headingLine, problem, hint);
}

/** `columns` are all but those that tell the time. */
export function chooseAttributes(
  table: Table,
  columns: readonly Column[],
): { attributes: Attribute[]; warnings: string[] } {
  const named = columns.filter((column) => !isUnnamedIndex(column));
  const values = named.filter(({ kind }) => kind === 'values');
  // With nothing else to give, the text was meant as values, and reading it will name the cell at fault.
  const given = values.length > 0 ? values : named.filter(({ kind }) => kind === 'text').slice(0, 1);
  if (given.length === 0 || given.length > MAX_ATTRIBUTES) {
    const problem = `It has ${given.length} columns of values, and should have 1 to ${MAX_ATTRIBUTES}.`;
    throw faultAt(table.fileName, table.headingLine, problem, 'Start with a line such as time_ms,temperature.');
  }
  for (const column of given) checkNamed(table, column);

  const holdsNothing = (column: Column): boolean =>
    column.heading === '' && (column.kind === 'empty' || (isUnnamedIndex(column) && column.countsRows));
  const leftOut = columns.filter((column) => !given.includes(column) && !holdsNothing(column));
  const warnings = leftOut.length > 0 ? [leftOutWarning(table, leftOut)] : [];
  const ordered = [...given.filter((column) => !isBookkeeping(column)), ...given.filter(isBookkeeping)];
  return { attributes: nameAll(table, ordered, warnings), warnings };
}
