/** What one cell of times can be: a date, a time of day, both, or a pandas Timedelta. */

export type DateOrder = 'day-first' | 'month-first' | 'year-first';

export interface TimeCell {
  /** As it was written, since only the whole column can tell its order. Empty if there is none. */
  date: string;
  /** Since midnight, less the zone's offset; or since the start. Null for a date alone. */
  ms: number | null;
  /** It is as in `12:30`, which may be hours and minutes or minutes and seconds. `ms` has it as the first. */
  isShort: boolean;
  /** A zone that is named and not counted, as `CET`, by the name of its winter time. Empty if there is none. */
  zoneName: string;
}

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const MAX_TIME_LENGTH = 64;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const MONTH = `(?:${MONTHS.join('|')})[a-z]{0,6}\\.?`;
const DATE_FORMS = [
  String.raw`\d{4}[-/.]\d\d?[-/.]\d\d?`,
  String.raw`\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)`,
  String.raw`\d\d?\.?[- /]${MONTH}[- /](?:\d{4}|\d\d)`,
  String.raw`${MONTH} +\d\d?,? \d{4}`,
];
const WEEKDAY = '(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? ';
const DATED = new RegExp(String.raw`^(?:${WEEKDAY})?(${DATE_FORMS.join('|')})(?:(?:[T_]|,?\s+)(.+))?$`, 'i');
const CLOCK =
  /^(\d{1,4}):([0-5]?\d)(?::([0-5]?\d|60))?(?:(?:[.,]|(?<=:\d\d:\d\d):(?=\d{3}\b))(\d+))?(?:\s?([ap]|vor|nach)\.?\s?m\.?)?\s?([a-z]{3,5}|z)?([+-].+)?$/i;
/** LibreOffice writes PM in German as `nachm.` */
const AFTERNOON = /^(?:p|nach)$/i;
const OFFSET = /^([+-])(\d\d?):?(\d\d)?$/;
/** As in `-1 days +23:59:59`: https://pandas.pydata.org/docs/user_guide/timedeltas.html */
const TIMEDELTA = /^(-?\d+) days?(?:,? \+?(.+))?$/;

/** By the name of its summer time, which is an hour ahead. Only that difference matters, and not where a zone is. */
const WINTER_ZONES = new Map(
  'CEST CET,MESZ MEZ,EEST EET,WEST WET,BST GMT,EDT EST,CDT CST,MDT MST,PDT PST,AEDT AEST,NZDT NZST'
    .split(',')
    .map((pair) => pair.split(' ') as [string, string]),
);

/** NaN if it is not an offset. */
function offsetMs(text: string): number {
  const [, sign, hours, minutes = '0'] = OFFSET.exec(text) ?? [];
  const ms = Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS;
  return sign === '-' ? -ms : ms;
}

function readClock(text: string, date: string): TimeCell | null {
  const match = CLOCK.exec(text);
  if (!match) return null;
  const [, first, second, third, fraction, halfOfDay, zone = '', offset] = match;
  const fractionMs = Number((fraction ?? '').padEnd(3, '0').slice(0, 3));
  // Only seconds have a fraction, so 12:30.5 has no hours.
  if (third === undefined && fraction !== undefined) {
    const ms = Number(first) * MINUTE_MS + Number(second) * SECOND_MS + fractionMs;
    return date ? null : { date, ms, isShort: false, zoneName: '' };
  }
  let hours = Number(first);
  if ((halfOfDay && hours > 12) || (date && hours > 24)) return null;
  if (halfOfDay) hours = (hours % 12) + (AFTERNOON.test(halfOfDay) ? 12 : 0);
  const localMs = hours * HOUR_MS + Number(second) * MINUTE_MS + Number(third ?? 0) * SECOND_MS + fractionMs;
  const winterZone = offset ? undefined : WINTER_ZONES.get(zone.toUpperCase());
  const aheadMs = offset ? offsetMs(offset) : winterZone ? HOUR_MS : 0;
  const ms = localMs - aheadMs;
  if (Number.isNaN(ms)) return null;
  const isShort = third === undefined && !halfOfDay && !date && !zone && !offset;
  const isCounted = offset !== undefined || /^(?:z|utc)$/i.test(zone);
  return { date, ms, isShort, zoneName: isCounted ? '' : (winterZone ?? zone.toUpperCase()) };
}

function readTimedelta(days: string, clock: string | undefined): TimeCell | null {
  const clockMs = clock === undefined ? 0 : (readClock(clock, '')?.ms ?? null);
  return clockMs === null ? null : { date: '', ms: Number(days) * DAY_MS + clockMs, isShort: false, zoneName: '' };
}

/** Null if the cell is none of these. */
export function readTimeCell(cell: string): TimeCell | null {
  if (cell.length > MAX_TIME_LENGTH) return null;
  const [, date, clock] = DATED.exec(cell) ?? [];
  if (date && clock) return readClock(clock, date);
  if (date) return { date, ms: null, isShort: false, zoneName: '' };
  const [, days, rest] = TIMEDELTA.exec(cell) ?? [];
  return days ? readTimedelta(days, rest) : readClock(cell, '');
}

/** Those that the way it is written allows. No country puts the month first and parts it with dots. */
export function ordersOf(date: string): DateOrder[] {
  if (/^\d{4}/.test(date)) return ['year-first'];
  if (/^[a-z]/i.test(date)) return ['month-first'];
  if (/[a-z]/i.test(date)) return ['day-first'];
  const orders: DateOrder[] = date.includes('.') ? ['day-first'] : ['day-first', 'month-first'];
  return /\d{4}$/.test(date) ? orders : [...orders, 'year-first'];
}

const PLACES: Record<DateOrder, { year: number; month: number; day: number }> = {
  'day-first': { day: 0, month: 1, year: 2 },
  'month-first': { month: 0, day: 1, year: 2 },
  'year-first': { year: 0, month: 1, day: 2 },
};

/** As strptime(3) reads `%y`. */
function fullYear(text: string): number {
  const year = Number(text);
  if (text.length > 2) return year;
  return year + (year < 69 ? 2000 : 1900);
}

/** The days from 1970 to 2100, as spreadsheets count them: from the end of 1899. */
const SERIAL_DAYS = { first: 25_569, end: 73_051 };

export function isSerialDate(days: number): boolean {
  return days >= SERIAL_DAYS.first && days < SERIAL_DAYS.end;
}

/** Of a date that is one number, as 20240102 or a spreadsheet's 45293. */
function midnightOfNumber(date: string): number {
  if (date.length === 8) return midnightOf(date.replace(/(....)(..)(..)/, '$1-$2-$3'), 'year-first');
  return isSerialDate(Number(date)) ? (Number(date) - SERIAL_DAYS.first) * DAY_MS : Number.NaN;
}

/** Its midnight in UTC, or NaN if there is no such day. `columnOrder` is for a date that can be read in several. */
export function midnightOf(date: string, columnOrder: DateOrder): number {
  if (/^\d+$/.test(date)) return midnightOfNumber(date);
  const orders = ordersOf(date);
  const order = orders.includes(columnOrder) ? columnOrder : (orders[0] as DateOrder);
  const parts = date.toLowerCase().split(/[-/., ]+/);
  const places = PLACES[order];
  const monthText = parts[places.month] ?? '';
  const month = /^\d/.test(monthText) ? Number(monthText) - 1 : MONTHS.indexOf(monthText.slice(0, 3));
  const day = Number(parts[places.day]);
  const midnight = new Date(Date.UTC(fullYear(parts[places.year] ?? ''), month, day));
  const exists = midnight.getUTCMonth() === month && midnight.getUTCDate() === day;
  return exists ? midnight.getTime() : Number.NaN;
}
