/** Results go to stdout, and all else to stderr. Text from a device or a file reaches a terminal only as text. */
import { once } from 'node:events';
import { styleText } from 'node:util';
import type { ErrorData } from '../../shared/errors.ts';
import { crashLines } from '../../shared/model/crashes.ts';
import { printable, toJson } from '../../shared/text.ts';
import { type StandardStream, standardError, standardOutput } from './standard-streams.ts';

type Colour = 'red' | 'yellow' | 'dim' | 'bold';

export function paint(colour: Colour, text: string, target: StandardStream = standardOutput): string {
  return target.isTerminal && target.stream.hasColors() ? styleText(colour, text) : text;
}

function printLines(lines: readonly string[]): void {
  if (lines.length > 0) standardOutput.write(`${printable(lines.join('\n'))}\n`);
}

export function print(...lines: string[]): void {
  printLines(lines);
}

/** For output that can outrun its reader. The text must already be safe. */
export async function stream(text: string | Uint8Array): Promise<void> {
  const output = standardOutput.stream;
  if (output.writable && !output.write(text)) await once(output, 'drain').catch(() => {});
}

export function printJson(value: unknown): void {
  standardOutput.write(`${toJson(value, standardOutput.isTerminal ? 2 : 0)}\n`);
}

export function printJsonLine(value: unknown): void {
  standardOutput.write(`${toJson(value)}\n`);
}

/** Prints a result as JSON, or as the lines that `describe` makes of it. */
export function report<T>(json: boolean | undefined, result: T, describe: (result: T) => string[]): void {
  if (json) printJson(result);
  else printLines(describe(result));
}

export function note(text: string): void {
  standardError.write(`${printable(text)}\n`);
}

export function warn(text: string): void {
  standardError.write(`${paint('yellow', 'warning:', standardError)} ${printable(text)}\n`);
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
  standardError.write(`${paint('red', 'error:', standardError)} ${printable(error.message)}\n`);
  for (const line of error.crash ? crashLines(error.crash).slice(1) : []) note(line);
  standardError.write(`${paint('dim', 'hint:', standardError)} ${printable(error.hint)}\n`);
}
