/**
 * Cuts CSV text into records, one at a time, so that a large file takes no memory beside its text. A file is gone
 * through several times, which is why this is not csv-parse: that takes several times as long. The tests compare the two.
 */
import { type DockError, faultAt } from '../../../../shared/errors.ts';

/** A space stands for any run of spaces. `NO_DELIMITER` is for a file of one column. */
export type Delimiter = string;
export const NO_DELIMITER: Delimiter = '';

export interface CsvText {
  fileName: string;
  text: string;
  delimiter: Delimiter;
}

export interface Position {
  offset: number;
  line: number;
}

export interface CsvRecord extends Position {
  /** Without their quotes, and without the white space around them. */
  cells: string[];
}

/** More than a spreadsheet has. It keeps a line of nothing but commas from filling the memory. */
const MAX_CELLS = 16_384;

/** A quote that stays open for longer was not meant to open a cell. */
const MAX_QUOTED_CELL_LENGTH = 65_536;

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const SEMICOLON = 0x3b;

/** A spreadsheet's error values start as a comment does. */
const ERROR_VALUE = /#(?:N\/A|NV|DIV\/0!|VALUE!|REF!|NUM!)/y;
const LINE_END = /\r\n?|\n/g;

export class RecordReader {
  /** The text of the last comment that was passed, without its mark. */
  lastComment: string | null = null;
  private offset: number;
  private line: number;
  private readonly text: string;
  private readonly delimiter: number;

  constructor(
    private readonly csv: CsvText,
    start: Position,
  ) {
    this.text = csv.text;
    this.delimiter = csv.delimiter === NO_DELIMITER ? -1 : csv.delimiter.charCodeAt(0);
    this.offset = start.offset;
    this.line = start.line;
  }

  /** Whether the last record ran to the very end of the text, with no line break after it. */
  get endedMidLine(): boolean {
    return this.offset >= this.text.length && !/[\r\n]/.test(this.text.slice(-1));
  }

  /** The next record that has something in it, or null at the end. */
  next(): CsvRecord | null {
    while (this.offset < this.text.length) {
      this.skipPadding();
      if (this.isAtComment()) {
        this.skipComment();
        continue;
      }
      const record = this.readRecord();
      if (record.cells.some((cell) => cell !== '')) return record;
    }
    return null;
  }

  /** `sigrok-cli -O csv` starts its comments with a semicolon. */
  private isAtComment(): boolean {
    const first = this.text.charCodeAt(this.offset);
    if (first === SEMICOLON) return this.delimiter !== SEMICOLON;
    if (first !== HASH) return false;
    ERROR_VALUE.lastIndex = this.offset;
    return !ERROR_VALUE.test(this.text);
  }

  private skipComment(): void {
    LINE_END.lastIndex = this.offset;
    const end = LINE_END.exec(this.text)?.index ?? this.text.length;
    this.lastComment = this.text.slice(this.offset + 1, end);
    this.offset = end;
    this.skipLineEnd();
  }

  private readRecord(): CsvRecord {
    const record: CsvRecord = { offset: this.offset, line: this.line, cells: [] };
    for (;;) {
      this.skipPadding();
      const isQuoted = this.text.charCodeAt(this.offset) === QUOTE;
      record.cells.push(isQuoted ? this.readQuotedCell() : this.readBareCell());
      if (this.text.charCodeAt(this.offset) !== this.delimiter) break;
      if (record.cells.length === MAX_CELLS) throw this.fault('It has too many cells.', 'Give one row to a line.');
      this.offset++;
    }
    this.skipLineEnd();
    return record;
  }

  private readBareCell(): string {
    const start = this.offset;
    let end = start;
    while (!this.isCellEnd(end)) end++;
    this.offset = end;
    return this.text.slice(start, end).trim();
  }

  private readQuotedCell(): string {
    const { text } = this;
    const start = this.offset + 1;
    let end = text.indexOf('"', start);
    // A quote inside the cell is written twice.
    while (end >= 0 && text.charCodeAt(end + 1) === QUOTE) end = text.indexOf('"', end + 2);
    if (end < 0 || end - start > MAX_QUOTED_CELL_LENGTH) throw this.quoteFault();
    this.offset = end + 1;
    if (this.delimiter !== SPACE) this.skipPadding();
    if (!this.isCellEnd(this.offset)) throw this.quoteFault();
    const cell = text.slice(start, end);
    this.line += cell.match(LINE_END)?.length ?? 0;
    return cell.replaceAll('""', '"').trim();
  }

  private isCellEnd(offset: number): boolean {
    if (offset >= this.text.length) return true;
    const code = this.text.charCodeAt(offset);
    return code === this.delimiter || code === LINE_FEED || code === CARRIAGE_RETURN;
  }

  private skipPadding(): void {
    for (;;) {
      const code = this.text.charCodeAt(this.offset);
      const isPadding = code === SPACE || (code === TAB && this.delimiter !== TAB);
      if (!isPadding) return;
      this.offset++;
    }
  }

  private skipLineEnd(): void {
    if (this.text.charCodeAt(this.offset) === CARRIAGE_RETURN) this.offset++;
    if (this.text.charCodeAt(this.offset) === LINE_FEED) this.offset++;
    this.line++;
  }

  private quoteFault(): DockError {
    return this.fault('A quote is out of place, or is not closed.', 'Correct it.');
  }

  private fault(problem: string, hint: string): DockError {
    return faultAt(this.csv.fileName, this.line, problem, hint);
  }
}

/** How many cells there are, up to the last that has something in it. Spreadsheets pad every row to one length. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

const MAX_SHOWN_LENGTH = 80;

/** A cell or a heading, as a message shows it. */
export function quoted(cell: string): string {
  return cell.length > MAX_SHOWN_LENGTH ? `"${cell.slice(0, MAX_SHOWN_LENGTH)}…"` : `"${cell}"`;
}
