const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB'];

export function formatBytes(size: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), BYTE_UNITS.length - 1);
  return `${Number((size / 1024 ** power).toFixed(1))} ${BYTE_UNITS[power]}`;
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${Number((ms / 1000).toFixed(1))} s`;
}

const TIME_UNITS: [names: RegExp, ms: number][] = [
  [/^(ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];
/** A comma before three digits is left out: `1,500s` could be 1.5 s or 1500 s. */
const DURATION_PART = /(\d+(?:\.\d+|,(?!\d{3}(?!\d))\d+)?|\.\d+)\s?([a-z]+)(?:(?:,?\s+(?:and\s+)?)(?=[\d.]))?/gy;
/** ISO 8601, as in `PT1H30M`. Before the T, an M would be months. */
const ISO_DURATION = /^p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?$/;

/**
 * In milliseconds, from `500ms`, `1.5 s`, `1h30m` or `2 hours 5 minutes`. A bare number is refused: it is milliseconds
 * to host_tool, and seconds to most other tools.
 */
export function parseDuration(typed: string): number | null {
  const text = typed.trim().toLowerCase().replace(ISO_DURATION, '$1$2');
  if (text === '0') return 0;
  let total = 0;
  let readLength = 0;
  let previousUnitMs = Infinity;
  for (const [part, amount = '', unit = ''] of text.matchAll(DURATION_PART)) {
    const unitMs = TIME_UNITS.find(([names]) => names.test(unit))?.[1];
    // `1m30m` is a slip for something else.
    if (unitMs === undefined || unitMs >= previousUnitMs) return null;
    total += Number(amount.replace(',', '.')) * unitMs;
    readLength += part.length;
    previousUnitMs = unitMs;
  }
  const isWhole = readLength > 0 && readLength === text.length;
  return isWhole && Number.isFinite(total) ? Math.round(total) : null;
}

/** A finite decimal number, and nothing else. Word processors write the minus sign as U+2212. */
export function parseNumber(text: string): number | null {
  const plain = text.trim().replace('\u2212', '-');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : null;
}

export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : nouns}`;
}

export function hex(value: number, digits: number = 0): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

function twoDigits(...values: number[]): string[] {
  return values.map((value) => String(value).padStart(2, '0'));
}

/** Local time, as in `14:03:07.250`. */
export function clockTime(isoTime: string): string {
  const date = new Date(isoTime);
  const milliseconds = String(date.getMilliseconds()).padStart(3, '0');
  return `${twoDigits(date.getHours(), date.getMinutes(), date.getSeconds()).join(':')}.${milliseconds}`;
}

/** Local time, as in `2026-03-01 14:03:07`. */
export function dateAndTime(isoTime: string): string {
  const date = new Date(isoTime);
  return `${twoDigits(date.getFullYear(), date.getMonth() + 1, date.getDate()).join('-')} ${clockTime(isoTime).slice(0, 8)}`;
}
