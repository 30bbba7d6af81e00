import { stripEscapes } from './text.ts';

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?`;
/** `t=21.5`, `"t": 21.5` and Teleplot's `>t:21.5`. A unit may follow, but not more of a time, an address or hex. */
const NAMED = new RegExp(
  String.raw`(?<![\w.:-])([a-z_][\w.-]{0,31})"?\s?[=:]\s{0,8}(${NUMBER})(?![\d_]|[.:-]\d|x[\da-f]|[a-z]+\d)`,
  'gi',
);
const ONLY_A_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const EXAMINED_LENGTH = 1024;

/** The numeric fields of a line. In a line of nothing but numbers, as Arduino's plotter takes, they are numbered. */
export function numericFields(line: string): [name: string, value: number][] {
  const text = stripEscapes(line.slice(0, EXAMINED_LENGTH)).trim();
  const cells = text.split(/[\s,;]+/);
  const fields: [string, number][] = cells.every((cell) => ONLY_A_NUMBER.test(cell))
    ? cells.map((cell, index) => [`value ${index + 1}`, Number(cell)])
    : [...text.matchAll(NAMED)].map(([, name = '', value]) => [name, Number(value)]);
  return fields.filter(([, value]) => Number.isFinite(value));
}
