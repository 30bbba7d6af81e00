const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB'];

export function formatBytes(size: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), BYTE_UNITS.length - 1);
  return `${Number((size / 1024 ** power).toFixed(1))} ${BYTE_UNITS[power]}`;
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${Number((ms / 1000).toFixed(1))} s`;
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
