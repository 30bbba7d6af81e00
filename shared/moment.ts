/** Reads a point in time as people type one: `14:30`, `yesterday`, `2026-03-01 14:30 UTC` or `10 minutes ago`. */
import { isRealDate, monthNamed } from './calendar.ts';
import { DockError } from './errors.ts';
import { parseDuration } from './units.ts';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const EXAMPLES = 'Give a time as in 14:30, yesterday or 2026-03-01T14:30, or an age as in 10m.';
const MAX_LENGTH = 100;

const DAYS_FROM_TODAY: Record<string, number> = { yesterday: -1, today: 0, tomorrow: 1 };

/** In hours. The American ones are those of RFC 2822. Many others, such as IST, stand for more than one zone. */
// biome-ignore format: a region to a line
const ZONE_OFFSETS = new Map(Object.entries({
  z: 0, ut: 0, utc: 0, gmt: 0,
  est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7,
  wet: 0, west: 1, cet: 1, cest: 2, eet: 2, eest: 3,
  jst: 9, kst: 9,
}));

const DATES = [
  /^(?<relative>yesterday|today|tomorrow)\b/,
  /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)(?!\d)/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?!\d)/,
  /^(?<day>\d\d?) (?<name>[a-z]{3,9})\b(?:,? (?<year>\d{4}))?/,
  /^(?<name>[a-z]{3,9}) (?<day>\d\d?)(?![\d:])(?:,? (?<year>\d{4}))?/,
];
const CLOCK =
  /^(?:t|,? (?:at )?)?(?<hour>\d\d?)(?=:| ?[ap]m\b)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?(?: ?(?<half>[ap])m\b)?/;
const OFFSET = /^(?:utc|gmt)?(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?$/;

type Parts = Partial<Record<string, string>>;

/** A zone's distance from UTC at an instant, in milliseconds. */
type Zone = (instant: number) => number;

function refusal(problem: string, hint: string = EXAMPLES): DockError {
  return new DockError('bad-usage', problem, hint);
}

function localZone(instant: number): number {
  return -new Date(instant).getTimezoneOffset() * MINUTE_MS;
}

function fixedOffset(text: string): number | null {
  const named = ZONE_OFFSETS.get(text);
  if (named !== undefined) return named * 60 * MINUTE_MS;
  const { sign, hours, minutes = '0' }: Parts = OFFSET.exec(text)?.groups ?? {};
  if (!sign || Number(hours) > 23 || Number(minutes) > 59) return null;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** One of the time zone database's, as in Europe/Berlin. */
function regionalZone(timeZone: string): Zone | null {
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    return (instant) => {
      const name = format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')?.value ?? '';
      return fixedOffset(name.toLowerCase()) ?? 0;
    };
  } catch {
    return null;
  }
}

function zoneIn(text: string): Zone {
  if (text === '') return localZone;
  const offset = fixedOffset(text);
  if (offset !== null) return () => offset;
  const zone = text.includes('/') ? regionalZone(text) : null;
  if (zone) return zone;
  throw refusal(`"${text}" is not a time zone that is known.`, 'Give one as in UTC, +01:00 or Europe/Berlin.');
}

/** The start of that day, as if the zone were UTC. `today` is in the same terms. */
function dayOf({ relative = 'today', year, month, name, day }: Parts, today: number): number {
  if (day === undefined) return today + (DAYS_FROM_TODAY[relative] as number) * DAY_MS;
  const yearNumber = year === undefined ? new Date(today).getUTCFullYear() : Number(year);
  const monthNumber = name === undefined ? Number(month) : monthNamed(name);
  if (!isRealDate(yearNumber, monthNumber, Number(day)))
    throw refusal(`${yearNumber} has no day ${Number(day)} in month ${monthNumber}.`, 'Correct the date.');
  return new Date(0).setUTCFullYear(yearNumber, monthNumber - 1, Number(day));
}

/** In milliseconds since midnight. */
function timeOfDay({ hour = '0', minute = '00', second = '00', fraction = '0', half }: Parts): number {
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
  const ms = seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  const fitsHalf = !half || (Number(hour) >= 1 && Number(hour) <= 12);
  // ISO 8601 has 24:00 for the end of a day.
  if (fitsHalf && Number(minute) < 60 && Number(second) < 60 && ms <= DAY_MS) return ms;
  throw refusal(`A day has no time ${hour}:${minute}:${second}${half ? ` ${half}m` : ''}.`, 'Correct the time.');
}

/** The instants at which a zone's clocks show that: two when they go back, and none when they go forward. */
function instantsOf(wallClock: number, zone: Zone): number[] {
  const offsets = [zone(wallClock - DAY_MS), zone(wallClock + DAY_MS)];
  return offsets.map((offset) => wallClock - offset).filter((instant) => instant + zone(instant) === wallClock);
}

function dateAtStart(text: string): RegExpExecArray | undefined {
  const matches = DATES.flatMap((pattern) => {
    const match = pattern.exec(text);
    const name = match?.groups?.name;
    return match && (name === undefined || monthNamed(name) > 0) ? [match] : [];
  });
  return matches[0];
}

function calendarMoment(text: string, now: number): number {
  const date = dateAtStart(text);
  const afterDate = text.slice(date?.[0].length);
  const clock = CLOCK.exec(afterDate);
  if (!date && /^\d\d?([/-])\d\d?\1\d{2,4}/.test(text))
    throw refusal('That date could have its day or its month first.', 'Put the year first, as in 2026-03-01.');
  const rest = afterDate.slice(clock?.[0].length).trim();
  if ((!date && !clock) || /^[^a-z+-]/.test(rest)) throw refusal('That is not a time.');
  const zone = zoneIn(rest);
  const today = Math.floor((now + zone(now)) / DAY_MS) * DAY_MS;
  const wallClock = dayOf(date?.groups ?? {}, today) + timeOfDay(clock?.groups ?? {});
  const [instant] = instantsOf(wallClock, zone);
  if (instant !== undefined) return instant;
  // In some places the clocks go forward at midnight, and the day then starts an hour later.
  if (!clock) return wallClock - zone(wallClock - DAY_MS);
  throw refusal('That time was skipped when the clocks went forward.', 'Give another, or add a zone, as in +01:00.');
}

/** In milliseconds since 1970. A time with no date is today's, and one with no zone is local. */
export function parseMoment(typed: string, now: number): number {
  if (typed.length > MAX_LENGTH) throw refusal('That is not a time.');
  const text = typed.trim().toLowerCase().replace(/\s+/g, ' ').replace('\u2212', '-');
  if (text === 'now') return now;
  if (/^@\d{1,11}(\.\d+)?$/.test(text)) return Math.round(Number(text.slice(1)) * 1000);
  const age = parseDuration(text.replace(/^-| ago$/, '').replace(/^an? /, '1 '));
  // No log is older than 1970, and `Date` has no room for every age.
  return age === null ? calendarMoment(text, now) : Math.max(0, now - age);
}
