/** Results go to stdout, and all else to stderr. Text from a device or a file reaches a terminal only as text. */
import { once } from 'node:events';
import { styleText } from 'node:util';
import type { ErrorData } from '../../shared/errors.ts';
import { crashLines } from '../../shared/model/crashes.ts';
import { printable, toJson } from '../../shared/text.ts';

type Colour = 'red' | 'yellow' | 'dim' | 'bold';

export function paint(colour: Colour, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(colour, text) : text;
}

function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function print(...lines: string[]): void {
  printLines(lines);
}

/** For output that can outrun its reader. The text must already be safe. */
export async function stream(text: string | Uint8Array): Promise<void> {
  if (process.stdout.writable && !process.stdout.write(text)) await once(process.stdout, 'drain').catch(() => {});
}

export function printJson(value: unknown): void {
  process.stdout.write(`${toJson(value, process.stdout.isTTY ? 2 : 0)}\n`);
}

export function printJsonLine(value: unknown): void {
  process.stdout.write(`${toJson(value)}\n`);
}

/** Prints a result as JSON, or as the lines that `describe` makes of it. */
export function report<T>(json: boolean | undefined, result: T, describe: (result: T) => string[]): void {
  if (json) printJson(result);
  else printLines(describe(result));
}

export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(text: string): void {
  process.stderr.write(`${paint('yellow', 'warning:', process.stderr)} ${printable(text)}\n`);
}

export function warnOf({ message, hint }: Pick<ErrorData, 'message' | 'hint'>): void {
  warn(`${message} ${hint}`);
}

/** Nothing for no rows, so that a script can count lines. */
export function table(headings: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const cells = [headings, ...rows].map((row) => row.map((cell) => printable(cell).replaceAll('\n', ' ')));
  const widths = headings.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function printFailure(error: ErrorData, json: boolean): void {
  if (json) {
    printJsonLine({ error });
    return;
  }
  process.stderr.write(`${paint('red', 'error:', process.stderr)} ${printable(error.message)}\n`);
  for (const line of error.crash ? crashLines(error.crash).slice(1) : []) note(line);
  process.stderr.write(`${paint('dim', 'hint:', process.stderr)} ${printable(error.hint)}\n`);
}
