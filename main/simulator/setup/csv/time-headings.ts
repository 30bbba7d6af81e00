/** What a heading says of time: whether its column is the file's clock, and in which unit or form. */
import { DAY_MS, type DateOrder, HOUR_MS, MINUTE_MS, SECOND_MS } from './time-cells.ts';

export interface TimeHeading {
  /** The milliseconds in one of its units, if it names one. */
  unitMs: number | null;
  namesDate: boolean;
}

const MAX_HEADING_LENGTH = 200;

const UNITS: [RegExp, number][] = [
  [/^(?:ns|nsecs?|nanos|nanoseconds?)$/, 1e-6],
  [/^(?:[uµμ]s|[uµμ]secs?|micros|microseconds?)$/, 1e-3],
  [/^(?:ms|msecs?|millis|millisecs?|milliseconds?|millisekunden)$/, 1],
  [/^(?:s|secs?|seconds?|sek|sekunden|secondes|segundos)$/, SECOND_MS],
  [/^(?:mins?|minutes?|minuten|minutos)$/, MINUTE_MS],
  [/^(?:h|hrs?|hours?|stunden|heures|horas)$/, HOUR_MS],
  [/^(?:d|days?)$/, DAY_MS],
];

/** Units that mean time when they stand alone. `min`, `h` and `s` are as often a minimum, a humidity and a speed. */
const LONE_UNIT = /^(?:ms|msecs?|millis|micros|nanos|secs?|(?:milli|micro|nano)?seconds|minutes|hours)$/;
const TIME_WORD =
  /^(?:t|ts|time|times|timestamps?|stamp|datetime|date|elapsed|uptime|runtime|epoch|unix|unixtime|utc|zeit|zeitstempel|uhrzeit|datum|heure|horodatage|tiempo|fecha|hora|tijd|tid|czas|время|时间|時間|時刻)$/;
const DATE_WORD = /^(?:date|datetime|datum|fecha)$/;
/** These mean time only beside a unit of time, as in `Temps (s)`. */
const WEAK_TIME_WORD = /^(?:temps|tempo|ticks?|clock)$/;
/** Words that leave it the file's clock. Any other, as in `rise_time_us`, makes it something that was measured. */
const QUALIFIER =
  /^(?:in|of|since|from|start|boot|rel|relative|abs|absolute|sample|log|logger|system|sys|device|host|sensor|local|gmt|iso|posix|rtc|gps|run|experiment|\d+)$/;
/** Parts of a pattern such as `dd/mm/yyyy hh:mm:ss`. */
const PATTERN_WORD = /^(?:yy|yyyy|mm|dd|hh|ss|sss|fff)$/;

/** The plainest names. Of several columns of times, the first that has one of these is the clock. */
const PLAIN_HEADING = /^(?:t|time|timestamp|elapsed)(?:[\s_([]+(?:ms|s)[)\]]?)?$|^(?:ms|milliseconds|seconds)$/i;

function wordsOf(heading: string): string[] {
  const parted = heading.slice(0, MAX_HEADING_LENGTH).replace(/([a-z]{2})(?=[A-Z])/g, '$1 ');
  return parted.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
}

function unitMsOf(word: string): number | null {
  return UNITS.find(([pattern]) => pattern.test(word))?.[1] ?? null;
}

export function isPlainTimeHeading(heading: string): boolean {
  return PLAIN_HEADING.test(heading);
}

/** Null if the heading does not name the file's clock. */
export function readTimeHeading(heading: string): TimeHeading | null {
  const words = wordsOf(heading);
  const units = new Set(words.flatMap((word) => unitMsOf(word) ?? []));
  const isTimeWord = (word: string): boolean =>
    TIME_WORD.test(word) || LONE_UNIT.test(word) || (units.size > 0 && WEAK_TIME_WORD.test(word));
  const belongs = (word: string): boolean =>
    isTimeWord(word) || unitMsOf(word) !== null || QUALIFIER.test(word) || PATTERN_WORD.test(word);
  if (!words.some(isTimeWord) || !words.every(belongs)) return null;
  // T1, T_sensor and T_min are temperatures.
  if (words[0] === 't' && words.length > 1 && (units.size === 0 || /^t[\s_](?:min|d|h)\s*$/i.test(heading)))
    return null;
  // A column such as `time (10 ms)` is not in that unit.
  if (units.size > 0 && /\d/.test(heading.replace(/1970|(?:gmt|utc)\s?[+-][\d:]+/gi, ''))) return null;
  const [unitMs = null] = units;
  return { unitMs: units.size === 1 ? unitMs : null, namesDate: words.some((word) => DATE_WORD.test(word)) };
}

/** Whether a heading that does not name the clock has a word of time in it all the same. */
export function mentionsTime(heading: string): boolean {
  const isTelling = (word: string): boolean => word.length > 1 && word !== 'min';
  const words = wordsOf(heading).filter(isTelling);
  return words.some((word) => TIME_WORD.test(word) || WEAK_TIME_WORD.test(word) || unitMsOf(word) !== null);
}

/** From a pattern in the heading, as in `Date (dd/mm/yyyy)`. */
export function dateOrderIn(heading: string): DateOrder | null {
  if (/\by{2,4}\W?mm?\W?dd?\b/i.test(heading)) return 'year-first';
  if (/\b(?:dd?|tt|jj)\W?mm?\W?[yja]/i.test(heading)) return 'day-first';
  return /\bmm?\W?dd?\W?y/i.test(heading) ? 'month-first' : null;
}

/** What `12:30` is, from a pattern in the heading. */
export function shortClockIn(heading: string): 'hh:mm' | 'mm:ss' | null {
  if (/\bhh?:m/i.test(heading)) return 'hh:mm';
  return /\b(?:mm?|min):s/i.test(heading) ? 'mm:ss' : null;
}
