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
/** As in `acc: 0.5 0.7 9.8`. Without the points, what follows could be anything. */
const SPACED = String.raw`[+-]?\d+\.\d+(?:[ \t]+[+-]?\d+\.\d+)+`;
/** A unit may follow a number, but not more of a time, an address or hex. */
const END = String.raw`(?![\d_]|[.,:'’-]\d|x[\da-f]|[a-z]+\d)`;
/** Chinese and Japanese put no space between a number and the next name. */
const START = String.raw`(?:(?<![\p{L}\p{M}\p{N}_.:-])|(?<=\d)(?=\p{sc=Han}))`;
/** `t=21.5`, `"t": 21.5` and Teleplot's `>t:21.5`. */
const NAMED = new RegExp(
  String.raw`${START}(${WORD}(?:${BRACKETS})?)["']?\s{0,8}[=:＝：]\s{0,8}(${SPACED}|${NUMBERS})${END}([a-z°µ%]*)( \d{3}(?![\d.:=]))?`,
  'giu',
);
const ONLY_A_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const WITH_DECIMAL_COMMA = /^[+-]?\d+,\d+(?:e[+-]?\d+)?$/i;
/** `1,234` is a thousand times more in English than in German, and `255,128,100` is one number or three. */
const IN_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+$/;
const ENGLISH_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+\.\d+$/;
const GERMAN_GROUPS = /^[+-]?[1-9]\d{0,2}\.\d{3},\d+$/;
/** These are printed in hex, with or without a 0x. */
const HEX_NAME = /(?:^|[_.-])(?:crc\d*|checksum|sum|reg(?:ister)?|addr(?:ess)?|id|hash|mac|status|flags?|mask|cmd)$/i;
const MULTIPLIERS: Record<string, number> = { k: 1e3, M: 1e6 };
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
  return text.split(/[,\s]+/).map(Number);
}

/** `crc=3A` is no three amperes, and `7E2` need not be 700. */
function mayBeHex(name: string, written: string, unit: string): boolean {
  const whole = written + unit;
  if (!/^[\da-f]*[a-f][\da-f]*$/i.test(whole)) return false;
  return HEX_NAME.test(name) || (/e/i.test(written) && (unit !== '' || written.includes('E')));
}

/** `4.7k` is 4700. In `900mA`, the m is part of the unit that the series is in. */
function scaled(value: number, unit: string): number {
  return Object.hasOwn(MULTIPLIERS, unit) ? Number((value * (MULTIPLIERS[unit] as number)).toPrecision(15)) : value;
}

function namedFields(text: string): Field[] {
  const matches = [...text.matchAll(NAMED)];
  const mark = decimalMarkOf(matches.map(([, , written = '']) => written));
  return matches.flatMap(([, name = '', written = '', unit = '', nextGroup]) => {
    const mayGoOn = nextGroup !== undefined && !unit && /^[+-]?\d{1,3}$/.test(written);
    if (mayGoOn || mayBeHex(name, written, unit)) return [];
    const values = readNumbers(written, mark).map((value) => scaled(value, unit));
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
