/** The first pass over a table. It gathers the evidence on each column, from which all else is decided. */
import { parseDuration } from '../../../../shared/units.ts';
import type { Layout } from './layout.ts';
import { type CsvRecord, filledWidth } from './records.ts';
import { forEachRow, type Table, wrongWidth } from './rows.ts';
import { readTimeCell, type TimeCell } from './time-cells.ts';
import { readTimeHeading, type TimeHeading } from './time-headings.ts';
import { isGap, type NumberShape, shapeOf, splitUnit, truthValueOf } from './value-cells.ts';

export interface Cell {
  text: string;
  line: number;
}

/** `values` are numbers and truth values, and `times` are those that are written otherwise than as numbers. */
export type ColumnKind = 'values' | 'times' | 'text' | 'empty';

export class Column {
  /** Null if its heading does not name the file's clock. */
  readonly timeHeading: TimeHeading | null;
  /** The first cell that is not a gap, and the first that differs from that. */
  first: Cell | null = null;
  firstOther: Cell | null = null;
  firstTime: TimeCell | null = null;
  /** The first number of each shape. */
  readonly shapes = new Map<NumberShape, Cell>();
  /** The first number with a unit behind it, and the first with another unit than that. */
  unit: string | null = null;
  otherUnit: Cell | null = null;
  /** Its largest whole number from 100 to 999, just below where thousands separators begin. 0 if it has none. */
  largestHundreds = 0;
  /** Its smallest doubtful number, if the mark parts thousands. */
  smallestThousands = Infinity;
  /** A doubtful number ends in 0, which a writer that leaves the decimals off whole numbers would not write. */
  hasTrailingZero = false;
  /** It has nothing but whole numbers that never fall. */
  isCounter = true;
  /** Each is one more than the one before. */
  countsRows = true;

  private numbers = 0;
  private truthValues = 0;
  private times = 0;
  private texts = 0;
  private lastCount: number | null = null;

  /** `label` is the heading together with what the row of units says. */
  constructor(
    readonly index: number,
    readonly heading: string,
    readonly label: string,
  ) {
    this.timeHeading = readTimeHeading(label) ?? readTimeHeading(heading);
  }

  /** A number among remarks does not make them values, and a word among values is a fault of that one cell. */
  get kind(): ColumnKind {
    if (!this.first) return 'empty';
    if (this.times > 0 && (this.timeHeading || this.times >= this.numbers + this.texts)) return 'times';
    if (this.numbers === 0) return this.texts + this.times === 0 ? 'values' : 'text';
    return this.numbers + this.truthValues >= this.texts ? 'values' : 'text';
  }

  add(text: string, line: number): void {
    const shape = shapeOf(text);
    if (shape === null && isGap(text)) return;
    this.first ??= { text, line };
    if (!this.firstOther && text !== this.first.text) this.firstOther = { text, line };
    if (this.isCounter) this.count(shape === 'whole' ? Number(text) : Number.NaN);
    if (shape === null) this.addWords(text, line);
    else this.addNumber(text, shape, line);
  }

  private addWords(text: string, line: number): void {
    const time = readTimeCell(text);
    if (time || (this.timeHeading && parseDuration(text) !== null)) {
      this.firstTime ??= time;
      this.times++;
      return;
    }
    const measure = splitUnit(text);
    if (measure) {
      this.unit ??= measure.unit;
      if (measure.unit !== this.unit) this.otherUnit ??= { text, line };
      this.addNumber(measure.number, shapeOf(measure.number) as NumberShape, line);
    } else if (truthValueOf(text) === null) this.texts++;
    else this.truthValues++;
  }

  private addNumber(text: string, shape: NumberShape, line: number): void {
    this.numbers++;
    if (!this.shapes.has(shape)) this.shapes.set(shape, { text, line });
    if (shape === 'whole' && text.length <= 4 && /^[+-]?[1-9]\d\d$/.test(text))
      this.largestHundreds = Math.max(this.largestHundreds, Math.abs(Number(text)));
    if (shape !== 'doubtful-point' && shape !== 'doubtful-comma') return;
    this.hasTrailingZero ||= text.endsWith('0');
    this.smallestThousands = Math.min(this.smallestThousands, Number(text.replace(/\D/g, '')));
  }

  private count(value: number): void {
    const before = this.lastCount ?? value - 1;
    this.isCounter = value >= before;
    this.countsRows &&= value === before + 1;
    this.lastCount = value;
  }
}

export interface Survey {
  table: Table;
  columns: Column[];
  warnings: string[];
}

/** Whether a row ends before a column that has had values so far. */
function lacksValues(columns: readonly Column[], { cells }: CsvRecord): boolean {
  return columns.slice(cells.length).some(({ kind }) => kind === 'values' || kind === 'times');
}

const MAX_FOOTER_ROWS = 20;
const SUMMARY =
  /^(?:totals?|sum|summe|gesamt|average|avg|mean|median|mittelwert|max(?:imum)?|min(?:imum)?|std ?dev|stdev|count):?$/i;

/** Whether a row would be a footer if no reading followed it: a line of text, or a spreadsheet's totals. */
function mayBeFooter(columns: readonly Column[], { cells }: CsvRecord): boolean {
  const [first = ''] = cells;
  if (!columns[0]?.first) return false;
  return SUMMARY.test(first) || (cells.length === 1 && columns.length > 1 && /^[^\d+.-]/.test(first));
}

export function surveyTable(layout: Layout): Survey {
  const { fileName, headings, units } = layout;
  const columns = headings.map((heading, index) => new Column(index, heading, `${heading} ${units[index] ?? ''}`));
  const warnings: string[] = [];
  const footer: CsvRecord[] = [];
  let rowCount = 0;
  const addRow = (row: CsvRecord): void => {
    const { cells, line } = row;
    if (cells.length > columns.length && filledWidth(cells) > columns.length)
      throw wrongWidth(layout, row, filledWidth(headings));
    const width = Math.min(cells.length, columns.length);
    for (let index = 0; index < width; index++) (columns[index] as Column).add(cells[index] as string, line);
    rowCount++;
  };
  forEachRow({ ...layout, rowCount: Number.POSITIVE_INFINITY }, (row, _, isUnfinished) => {
    if (footer.length < MAX_FOOTER_ROWS && mayBeFooter(columns, row)) {
      footer.push(row);
    } else if (isUnfinished && lacksValues(columns, row)) {
      // A logger that loses power stops in the middle of a line.
      warnings.push(`${fileName}:${row.line}: The last line is cut short, and is passed over.`);
    } else {
      if (footer.length > 0) footer.splice(0).forEach(addRow);
      addRow(row);
    }
  });
  if (footer[0]) warnings.push(`${fileName}:${footer[0].line}: The readings end here, and the rest is passed over.`);
  return { table: { ...layout, rowCount }, columns, warnings };
}
