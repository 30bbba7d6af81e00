/** Reads the time of each row. Dates that can be read in several orders are read in each, and the results compared. */
import { DockError, faultAt } from '../../../../shared/errors.ts';
import { parseDuration } from '../../../../shared/units.ts';
import { type CsvRecord, quoted } from './records.ts';
import { forEachRow, rowAt, type Table } from './rows.ts';
import { DAY_MS, type DateOrder, HOUR_MS, midnightOf, ordersOf, readTimeCell, type TimeCell } from './time-cells.ts';
import { dateOrderIn, shortClockIn } from './time-headings.ts';
import { epochUnitMs, notATime, type TimeSource } from './time-source.ts';
import { type DecimalMark, isGap, numberIn } from './value-cells.ts';

export interface Times {
  /** Whole milliseconds from the earliest, in rising order. */
  ms: Float64Array;
  /** The file has its newest row first, so `ms` runs from its last row up. */
  isReversed: boolean;
  /** The first line on which a time of day falls back, and the step to it is too long to be surely over midnight. */
  doubtfulMidnight: number | null;
}

const MINUTES_PER_HOUR = 60;
/** A step this long is where the day of a date such as 24/01/02 was taken for its year. */
const YEAR_STEP_MS = 300 * DAY_MS;

/** Gives the times of the rows from the top down, with dates read in one order. */
class RowClock {
  doubtfulMidnight: number | null = null;
  private lastDate = '';
  private lastMidnight = 0;
  private lastTimeOfDay = 0;
  private daysPassed = 0;
  private readonly shortClock: ReturnType<typeof shortClockIn>;

  constructor(
    private readonly table: Table,
    private readonly source: TimeSource,
    private readonly mark: DecimalMark,
    private readonly order: DateOrder,
  ) {
    this.shortClock = source.dateColumn ? 'hh:mm' : shortClockIn(source.column.label);
  }

  timeOf({ cells, line }: CsvRecord): number {
    const { column, dateColumn, unitMs } = this.source;
    const text = cells[column.index] ?? '';
    const time = column.firstTime ? readTimeCell(text) : null;
    if (time) return this.writtenTime(time, text, dateColumn ? (cells[dateColumn.index] ?? '') : null, line);
    // A lone number among dates is no time.
    const count = column.firstTime ? Number.NaN : numberIn(text, this.mark);
    const ms = unitMs && Number.isFinite(count) ? Math.round(count * unitMs) : parseDuration(text);
    if (ms !== null && !column.firstTime) return ms;
    if (isGap(text)) throw this.fault(line, 'It has no time.', 'Give it one, or remove the row.');
    throw notATime(this.table, { text, line });
  }

  private writtenTime(time: TimeCell, text: string, dateCell: string | null, line: number): number {
    const first = this.source.column.firstTime as TimeCell;
    if (time.zoneName !== first.zoneName) {
      const problem = `${quoted(text)} names another time zone than the first row does.`;
      throw this.fault(line, problem, 'Write each zone as its offset, as in +02:00.');
    }
    if (Boolean(time.date) !== Boolean(first.date))
      throw this.fault(line, `${quoted(text)} is not written as the first row's time is.`, 'Give every row a date.');
    const date = dateCell === null ? time.date : readTimeCell(dateCell)?.date || dateCell;
    if (dateCell !== null || date) return this.midnight(date, line) + (time.ms ?? 0);
    return this.undatedTime(time, text, line);
  }

  private midnight(date: string, line: number): number {
    if (date !== this.lastDate || date === '') this.lastMidnight = midnightOf(date, this.order);
    this.lastDate = date;
    if (!Number.isNaN(this.lastMidnight)) return this.lastMidnight;
    throw this.fault(line, `${quoted(date)} is not a date.`, 'Write every date in the same order, as in 2026-03-01.');
  }

  private undatedTime({ ms, isShort }: TimeCell, text: string, line: number): number {
    if (isShort && !this.shortClock && this.source.column.firstOther) {
      const problem = `${quoted(text)} may be hours and minutes, or minutes and seconds.`;
      throw this.fault(line, problem, 'Say which in the heading, as in "time (hh:mm)" or "time (mm:ss)".');
    }
    const timeOfDay = isShort && this.shortClock === 'mm:ss' ? (ms ?? 0) / MINUTES_PER_HOUR : (ms ?? 0);
    const hasPassedMidnight =
      this.lastTimeOfDay < DAY_MS && timeOfDay >= 0 && this.lastTimeOfDay - timeOfDay > DAY_MS / 2;
    if (hasPassedMidnight) this.daysPassed++;
    if (hasPassedMidnight && DAY_MS + timeOfDay - this.lastTimeOfDay > HOUR_MS) this.doubtfulMidnight ??= line;
    this.lastTimeOfDay = timeOfDay;
    return this.daysPassed * DAY_MS + timeOfDay;
  }

  private fault(line: number, problem: string, hint: string): DockError {
    return faultAt(this.table.fileName, line, problem, hint);
  }
}

/** Exports often have the newest row first. A count of time since a start that runs backwards is a fault. */
function mayBeReversed({ column, dateColumn }: TimeSource): boolean {
  return Boolean(dateColumn || column.firstTime?.date) || epochUnitMs(column) !== null;
}

function sortedTimes(table: Table, source: TimeSource, ms: Float64Array): Omit<Times, 'doubtfulMidnight'> {
  const firstRise = ms.findIndex((time, row) => row > 0 && time > (ms[row - 1] as number));
  const firstFall = ms.findIndex((time, row) => row > 0 && time < (ms[row - 1] as number));
  const isReversed = firstFall >= 0 && firstRise < 0 && mayBeReversed(source);
  if (firstFall >= 0 && !isReversed) {
    const hint = `Sort the rows by time, or split the file where its clock was reset. If ${quoted(source.column.heading)} is not the time, give it another name.`;
    throw faultAt(table.fileName, rowAt(table, firstFall).line, 'Its time is before that of the row above.', hint);
  }
  if (isReversed) ms.reverse();
  const origin = ms[0] as number;
  for (let row = 0; row < ms.length; row++) ms[row] = (ms[row] as number) - origin;
  return { ms, isReversed };
}

function possibleOrders({ column, dateColumn }: TimeSource): DateOrder[] {
  const { firstTime, label } = dateColumn ?? column;
  const orders: DateOrder[] = firstTime?.date ? ordersOf(firstTime.date) : ['year-first'];
  const declared = dateOrderIn(label);
  return declared && orders.includes(declared) ? [declared] : orders;
}

/** One reading for each order in which all the dates exist and are sorted. With none, it throws the latest fault. */
function readInEachOrder(table: Table, source: TimeSource, mark: DecimalMark): Times[] {
  const readings: Times[] = [];
  let furthest: { rowsRead: number; fault: DockError } | null = null;
  for (const order of possibleOrders(source)) {
    const clock = new RowClock(table, source, mark, order);
    const ms = new Float64Array(table.rowCount);
    let rowsRead = 0;
    try {
      forEachRow(table, (row) => {
        ms[rowsRead] = clock.timeOf(row);
        rowsRead++;
      });
      readings.push({ ...sortedTimes(table, source, ms), doubtfulMidnight: clock.doubtfulMidnight });
    } catch (fault) {
      if (!(fault instanceof DockError)) throw fault;
      if (!furthest || rowsRead > furthest.rowsRead) furthest = { rowsRead, fault };
    }
  }
  if (furthest && readings.length === 0) throw furthest.fault;
  return readings;
}

function skipsAYear({ ms }: Times): boolean {
  return ms.some((time, row) => row > 0 && time - (ms[row - 1] as number) > YEAR_STEP_MS);
}

function areAlike(one: Times, other: Times): boolean {
  return one.isReversed === other.isReversed && one.ms.every((time, row) => time === other.ms[row]);
}

export function readTimes(table: Table, source: TimeSource, mark: DecimalMark): Times {
  const readings = readInEachOrder(table, source, mark);
  const mayStartWithYear = possibleOrders(source).includes('year-first');
  const continuous = mayStartWithYear ? readings.filter((times) => !skipsAYear(times)) : readings;
  const likely = continuous.length > 0 ? continuous : readings;
  const chosen = likely[0] as Times;
  if (likely.every((times) => areAlike(times, chosen))) return chosen;
  const { first, firstTime } = source.dateColumn ?? source.column;
  const problem = `${quoted(firstTime?.date ?? '')} may have its day or its month first, and no other date tells which.`;
  const hint =
    'Say which in the heading, as in "date (dd/mm/yyyy)" or "date (mm/dd/yyyy)", or write dates as in 2026-03-01.';
  throw faultAt(table.fileName, first?.line ?? table.headingLine, problem, hint);
}
