/** Chooses the column, or the pair of a date and a time of day, that tells when each row was recorded. */
import { type DockError, faultAt } from '../../../../shared/errors.ts';
import { quoted } from './records.ts';
import type { Table } from './rows.ts';
import type { Cell, Column } from './survey.ts';
import { DAY_MS, isSerialDate, SECOND_MS } from './time-cells.ts';
import { isPlainTimeHeading } from './time-headings.ts';
import { numberIn } from './value-cells.ts';

export interface TimeSource {
  column: Column;
  /** Where `column` has only the time of day. */
  dateColumn: Column | null;
  /** The milliseconds in one unit of a plain number. Null if it has no such numbers but 0. */
  unitMs: number | null;
}

/** Seconds, milliseconds, microseconds and nanoseconds. No number is in the range below in two of them. */
const EPOCH_UNITS_MS = [SECOND_MS, 1, 1e-3, 1e-6];
const EARLIEST_EPOCH_MS = Date.UTC(2000, 0);
const LATEST_EPOCH_MS = Date.UTC(2100, 0);
/** 2024010214 is a date and an hour, though it has the size of an epoch time. */
const PACKED_DATE = /^20[0-4]\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d$/;

/** The unit in which the column's first number is a time of this century, counted from 1970. */
export function epochUnitMs({ first }: Column): number | null {
  if (!first || PACKED_DATE.test(first.text)) return null;
  const count = numberIn(first.text, '.');
  return EPOCH_UNITS_MS.find((ms) => count * ms >= EARLIEST_EPOCH_MS && count * ms < LATEST_EPOCH_MS) ?? null;
}

export function notATime({ fileName }: Table, { text, line }: Cell): DockError {
  const hint =
    'Put the unit in the heading, as in time_ms or time_s, or write times as in 500ms or 2026-03-01T14:30:00. ' +
    'If the column is not the time, give it another name.';
  return faultAt(fileName, line, `${quoted(text)} is not a time with a unit.`, hint);
}

function isDateAlone({ kind, firstTime }: Column): boolean {
  return kind === 'times' && firstTime?.ms === null;
}

/** Its dates are numbers, or are in a form that is not known. Beside a time of day, they must be read or refused. */
function isOtherDate(column: Column): boolean {
  const isNamed = Boolean(column.timeHeading?.namesDate) && column.firstOther !== null;
  return isNamed && column.kind !== 'times' && epochUnitMs(column) === null;
}

/** It is called the time, and its cells have digits, but in a form that is not known. */
function isUnreadableTime({ kind, timeHeading, first }: Column): boolean {
  return kind === 'text' && timeHeading !== null && /\d/.test(first?.text ?? '');
}

function serialUnitMs({ timeHeading, first }: Column): number | null {
  return timeHeading?.namesDate && isSerialDate(numberIn(first?.text ?? '', '.')) ? DAY_MS : null;
}

function isTimeOfDay({ kind, firstTime }: Column): boolean {
  return kind === 'times' && firstTime?.date === '';
}

function saysItsUnit(column: Column): boolean {
  if (column.kind === 'times') return !isDateAlone(column);
  return column.kind === 'values' && Boolean(column.timeHeading?.unitMs);
}

function isNumberedTime({ kind, timeHeading, unit, shapes }: Column): boolean {
  return kind === 'values' && timeHeading !== null && unit === null && shapes.size > 0;
}

/** It can only be the clock, but has no unit. Under a name such as `uptime`, it would be a value. */
function isBareTime(column: Column): boolean {
  // A lone T is as often a temperature, and a clock starts at 0.
  const mayBeClock = column.heading.length > 1 || numberIn(column.first?.text ?? '', '.') === 0;
  return isNumberedTime(column) && isPlainTimeHeading(column.heading) && mayBeClock;
}

/** In the order of how sure each is to be the clock. */
const PREFERENCES: ((column: Column) => boolean)[] = [
  (column) => saysItsUnit(column) && isPlainTimeHeading(column.heading),
  (column) => saysItsUnit(column) && column.timeHeading !== null,
  (column) => isNumberedTime(column) && epochUnitMs(column) !== null,
  // Loggers have names of their own, as `created_at`, and pandas has none for its index.
  (column) => saysItsUnit(column) && column.firstOther !== null && !isTimeOfDay(column),
  (column) => saysItsUnit(column) && column.firstOther !== null,
  (column) => isNumberedTime(column) && serialUnitMs(column) !== null,
  isUnreadableTime,
  // A capital T beside a column of dates is a temperature.
  (column) => isBareTime(column) && column.heading !== 'T',
  (column) => isDateAlone(column) && (column.firstOther !== null || column.timeHeading !== null),
  isBareTime,
];

/** Null if there is none, and each reading takes the next row. */
export function chooseTimeSource(table: Table, columns: readonly Column[]): TimeSource | null {
  const [column] = PREFERENCES.flatMap((fits) => columns.filter(fits));
  if (!column) return null;
  if (isUnreadableTime(column)) throw notATime(table, column.first as Cell);
  const dates = columns.find(isDateAlone) ?? columns.find(isOtherDate) ?? null;
  const dateColumn = isTimeOfDay(column) ? dates : null;
  const namedUnitMs = column.timeHeading?.unitMs ?? null;
  if (column.kind === 'times' || namedUnitMs) return { column, dateColumn, unitMs: namedUnitMs };
  // A time that never changes is the same in every unit.
  const isStill = !column.firstOther && (column.heading.length > 1 || column.first?.text === '0');
  const unitMs = isStill ? 1 : (epochUnitMs(column) ?? serialUnitMs(column));
  if (unitMs) return { column, dateColumn, unitMs };
  const telling = column.first?.text === '0' ? column.firstOther : column.first;
  throw notATime(table, telling as Cell);
}
