/** Where a sensor's values come from. */
import { DockError } from '../../../shared/errors.ts';
import { SENSOR_FORMS } from '../../../shared/model/simulation.ts';
import type { SensorSetup } from '../../../shared/schemas.ts';
import { countLeading } from '../../../shared/search.ts';
import { parseDuration, parseNumber } from '../../../shared/units.ts';
import { columnOf, type Samples } from './samples.ts';

interface Moment {
  /** Since the first reading. */
  ms: number;
  /** How many came before. */
  readings: number;
  /** From 0 up to 1. */
  random(): number;
}

export interface Signal {
  at(moment: Moment): Record<string, number>;
  /** Only for a slider. */
  range: [min: number, max: number] | null;
}

/** From a phase to a level, both from 0 to 1. */
const WAVES = new Map<string, (phase: number) => number>([
  ['sine', (phase) => (1 + Math.sin(2 * Math.PI * phase)) / 2],
  ['square', (phase) => (phase < 0.5 ? 1 : 0)],
  ['triangle', (phase) => 1 - Math.abs(2 * phase - 1)],
  ['sawtooth', (phase) => phase],
]);

/** Engines differ in the last digits of a sine, and a run must not. */
const SIGNIFICANT_DIGITS = 9;

export function recordedSignal(samples: Samples): Signal {
  const { columns, rows, hasTimes } = samples;
  const values = columns.map((_, position) => columnOf(samples, position));
  const times = hasTimes ? columnOf(samples, columns.length) : null;
  return {
    range: null,
    at({ ms, readings }) {
      const index = times ? countLeading(rows, (row) => (times[row] as number) <= ms) - 1 : readings;
      const row = Math.min(Math.max(index, 0), rows - 1);
      return Object.fromEntries(columns.map((column, position) => [column, values[position]?.[row] as number]));
    },
  };
}

function generated(source: string): Signal | null {
  const constant = parseNumber(source);
  if (constant !== null) return { range: null, at: () => ({ value: constant }) };
  const [, kind = '', low = '', high = '', period] =
    /^(\w+):(.+?)\.\.([^:]+)(?::(.+))?$/.exec(source.toLowerCase()) ?? [];
  const min = parseNumber(low);
  const max = parseNumber(high);
  if (min === null || max === null || min >= max) return null;
  const scaled = (level: number): { value: number } => {
    const roundedLevel = Number(level.toFixed(SIGNIFICANT_DIGITS));
    const value = min + (max - min) * roundedLevel;
    return { value: Number(value.toPrecision(SIGNIFICANT_DIGITS)) };
  };
  if (period === undefined && kind === 'slider') return { range: [min, max], at: () => scaled(0.5) };
  if (period === undefined && kind === 'noise') return { range: null, at: ({ random }) => scaled(random()) };
  const wave = WAVES.get(kind);
  const periodMs = parseDuration(period ?? '');
  return wave && periodMs ? { range: null, at: ({ ms }) => scaled(wave((ms % periodMs) / periodMs)) } : null;
}

/** For a sensor that follows no file. */
export function parseSignal({ name, source }: SensorSetup): Signal {
  const signal = generated(source.trim());
  if (signal) return signal;
  throw new DockError(
    'bad-usage',
    `The sensor ${name} cannot follow "${source}".`,
    `Give ${SENSOR_FORMS}, or a .csv file. An example: sine:10..30:5s.`,
  );
}
