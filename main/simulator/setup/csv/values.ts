/** The last pass over a table, which reads the values. */
import { faultAt } from '../../../../shared/errors.ts';
import { plural } from '../../../../shared/units.ts';
import { filledWidth, quoted } from './records.ts';
import { forEachRow, type Table, wrongWidth } from './rows.ts';
import type { Column } from './survey.ts';
import { type DecimalMark, isGap, numberIn, splitUnit, truthValueOf } from './value-cells.ts';

/** A column, and where its values go. */
export interface Series {
  column: Column;
  mark: DecimalMark;
  values: Float64Array;
}

/** NaN if it is none. */
function valueIn(text: string, mark: DecimalMark): number {
  const number = numberIn(text, mark);
  if (!Number.isNaN(number)) return number;
  return truthValueOf(text) ?? numberIn(splitUnit(text)?.number ?? '', mark);
}

/** A dashboard's export may go from 900 mV to 1.1 V. */
function checkOneUnit({ fileName }: Table, { unit, otherUnit }: Column): void {
  if (!otherUnit) return;
  const problem = `${quoted(otherUnit.text)} is not in ${unit}, as the values above it are.`;
  throw faultAt(fileName, otherUnit.line, problem, 'Give the whole column in one unit.');
}

/** A gap keeps the value before it. Those at the start, which have none, take the first that there is. */
function fillGaps(values: Float64Array): void {
  let last = values.find((value) => !Number.isNaN(value)) as number;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (Number.isNaN(value)) values[row] = last;
    else last = value;
  }
}

/** Fills each series, from the last row up if `isReversed`. Returns the warnings. */
export function readValues(table: Table, allSeries: readonly Series[], isReversed: boolean): string[] {
  const { fileName, rowCount, headings } = table;
  for (const { column } of allSeries) checkOneUnit(table, column);
  let gaps = 0;
  let firstGap = '';
  forEachRow(table, (row, index) => {
    const place = isReversed ? rowCount - 1 - index : index;
    for (const { column, mark, values } of allSeries) {
      const text = row.cells[column.index];
      if (text === undefined) throw wrongWidth(table, row, filledWidth(headings));
      const value = valueIn(text, mark);
      values[place] = value;
      if (Number.isFinite(value)) continue;
      if (!isGap(text)) {
        const hint = 'Write it as in -12.5, or leave the cell empty to keep the value before it.';
        throw faultAt(fileName, row.line, `${quoted(text)} is not a number.`, hint);
      }
      if (gaps++ === 0) firstGap = `${fileName}:${row.line}: ${quoted(column.heading)} has no value here`;
    }
  });
  if (gaps === 0) return [];
  for (const { values } of allSeries) fillGaps(values);
  const others = gaps > 1 ? `, and the file has ${plural(gaps - 1, 'more gap')}` : '';
  return [`${firstGap}${others}. A gap keeps the value before it.`];
}
