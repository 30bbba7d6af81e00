/** Finds the numbers in a log's line, for the plot and for `--format values`. A number that is in doubt is left out. */
import { stripEscapes } from './text.ts';

type Field = [name: string, value: number];

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?`;
/** In any script, and perhaps with its unit, as in `température`, `温度`, `speed_m/s` or `rh%`. */
const WORD = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_.°℃℉%/-]{0,63}`;
/** As in `Temp (°C)` or `adc[0]`. After a space, a number in brackets is ESP-IDF's time. */
const BRACKETS = String.raw`(?: (?=.\D))?(?:\([^()=:]{1,16}\)|\[[^[\]=:]{1,16}\])`;
/** Numbers with commas between them. `readNumbers` decides whether they are one number or several. */
const NUMBERS = String.raw`${NUMBER}(?:,${NUMBER}|['’\u00a0\u202f]\d{3}(?:\.\d+)?)*`;
/** A unit may follow a number, but not more of a time, an address or hex. */
const END = String.raw`(?![\d_]|[.,:'’-]\d|x[\da-f]|[a-z]+\d)`;
/** Chinese and Japanese put no space between a number and the next name. */
const START = String.raw`(?:(?<![\p{L}\p{M}\p{N}_.:-])|(?<=\d)(?=\p{sc=Han}))`;
/** `t=21.5`, `"t": 21.5` and Teleplot's `>t:21.5`. */
const NAMED = new RegExp(
  String.raw`${START}(${WORD}(?:${BRACKETS})?)["']?\s{0,8}[=:＝：]\s{0,8}(${NUMBERS})${END}[a-z°µ%]*`,
  'giu',
);
const ONLY_A_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const WITH_DECIMAL_COMMA = /^[+-]?\d+,\d+(?:e[+-]?\d+)?$/i;
/** `1,234` is a thousand times more in English than in German, and `255,128,100` is one number or three. */
const IN_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+$/;
const ENGLISH_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+\.\d+$/;
const GERMAN_GROUPS = /^[+-]?[1-9]\d{0,2}\.\d{3},\d+$/;
const EXAMINED_LENGTH = 1024;

/** The decimal mark that a line's numbers show, if any does. */
function decimalMarkOf(written: string[]): '.' | ',' | null {
  const hasPoint = written.some((text) => text.includes('.') && !GERMAN_GROUPS.test(text));
  const hasComma = written.some((text) => WITH_DECIMAL_COMMA.test(text) && !IN_GROUPS.test(text));
  if (hasPoint) return '.';
  return hasComma ? ',' : null;
}

function readNumbers(written: string, mark: '.' | ',' | null): number[] {
  const text = written.replace(/['’\u00a0\u202f]/g, '');
  const isOnePair = WITH_DECIMAL_COMMA.test(text);
  if (IN_GROUPS.test(text) && (!isOnePair || mark === null)) return [];
  if (ENGLISH_GROUPS.test(text) || (IN_GROUPS.test(text) && mark === '.')) return [Number(text.replaceAll(',', ''))];
  if (mark !== '.' && (isOnePair || GERMAN_GROUPS.test(text))) return [Number(text.replace('.', '').replace(',', '.'))];
  return text.split(',').map(Number);
}

function namedFields(text: string): Field[] {
  const matches = [...text.matchAll(NAMED)];
  const mark = decimalMarkOf(matches.map(([, , written = '']) => written));
  return matches.flatMap(([, name = '', written = '']) => {
    const values = readNumbers(written, mark);
    return values.map((value, index): Field => [values.length > 1 ? `${name} ${index + 1}` : name, value]);
  });
}

/** Null unless it is nothing but numbers. A comma is a decimal mark only where something else separates them. */
function bareNumbers(text: string): number[] | null {
  const cells = text.split(/[\s;]+/).filter(Boolean);
  const isCell = (cell: string): boolean => WITH_DECIMAL_COMMA.test(cell) || /^[+-]?\d+$/.test(cell);
  if (cells.length > 1 && cells.every(isCell)) {
    const mark = text.includes(';') ? ',' : decimalMarkOf(cells);
    return cells.map((cell) => readNumbers(cell, mark)[0] ?? Number.NaN);
  }
  const numbers = text.replace(/[,;]$/, '').split(/[\s,;]+/);
  return numbers.every((cell) => ONLY_A_NUMBER.test(cell)) ? numbers.map(Number) : null;
}

/** The numeric fields of a line. In a line of nothing but numbers, as Arduino's plotter takes, they are numbered. */
export function numericFields(line: string): Field[] {
  const examined = stripEscapes(line.slice(0, EXAMINED_LENGTH));
  // The cut may have fallen inside a number.
  const whole = line.length > EXAMINED_LENGTH ? examined.replace(/[\d.,e+-]{0,64}$/i, '') : examined;
  const text = whole.trim().replaceAll('\u2212', '-');
  const fields = bareNumbers(text)?.map((value, index): Field => [`value ${index + 1}`, value]) ?? namedFields(text);
  return fields.filter(([, value]) => Number.isFinite(value));
}
