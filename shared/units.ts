const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB'];

export function formatBytes(size: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), BYTE_UNITS.length - 1);
  return `${Number((size / 1024 ** power).toFixed(1))} ${BYTE_UNITS[power]}`;
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${Number((ms / 1000).toFixed(1))} s`;
}

const TIME_UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** In milliseconds. A bare number is refused: it is milliseconds to host_tool, and seconds to most other tools. */
export function parseDuration(text: string): number | null {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d)$/.exec(text.trim().toLowerCase()) ?? [];
  return amount === undefined ? (text === '0' ? 0 : null) : Math.round(Number(amount) * (TIME_UNITS[unit] as number));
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
