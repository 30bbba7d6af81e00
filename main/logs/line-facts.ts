/** Reads a line's level, time and source, in the forms that Zephyr, ESP-IDF, WAMR, Wasefire and syslog print them. */
import { isoTimeOrNull } from '../../shared/calendar.ts';
import type { LineFacts, LogLevel } from '../../shared/model/logs.ts';
import { stripEscapes } from '../../shared/text.ts';
import { readSyslogHeader, type SyslogHeader } from '../protocols/syslog.ts';

type Heading = Partial<Record<'level' | 'source' | 'uptime' | 'date', string | undefined>>;

const DATE = String.raw`(?<date>\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)`;
const UPTIME = String.raw`(?<uptime>\d+:\d\d:\d\d[.:]\d{3}(?:,\d{3})?|\d+\.\d{6})`;
const RUST_LEVEL = '(?<level>ERROR|WARN|INFO|DEBUG|TRACE)';

/** The first that matches decides. */
const HEADINGS = [
  // Zephyr, perhaps behind its shell's prompt, with a time in ticks, or with a thread.
  String.raw`^(?:\S+\$ )?(?:\[ *(?:${DATE}(?:,\d{3})?Z?|${UPTIME}|\d+)\] )?<(?<level>err|wrn|inf|dbg)> (?:\[[^\]]*\] )?(?:(?<source>[\w./-]+): )?`,
  // ESP-IDF, with milliseconds since boot or the time of day.
  String.raw`^(?<level>[EWIDV]) \((?:(?<uptime>\d+)|[\d:. -]+)\) (?:(?<source>[^:]{1,48}): )?`,
  // Zephyr's minimal mode, which MCUboot uses.
  '^(?<level>[EWID]): ',
  // WAMR's runtime, with its thread's id.
  String.raw`^\[${UPTIME} - [0-9A-Fa-f]+\]: `,
  // Wasefire's host platform, and its boards through defmt.
  String.raw`^\[(?:${DATE} )?${RUST_LEVEL} +(?<source>[\w:]+)\] `,
  String.raw`^(?:${UPTIME}:? )?\[?${RUST_LEVEL}\b`,
  // A Wasefire applet.
  `^${UPTIME}: `,
].map((source) => new RegExp(source));

/** As `wasmdock logs --timestamps` and many terminals put it in front of a line. */
const LEADING_DATE = new RegExp(String.raw`^(?:\[(?=[^\]]*\d\] [^<]))?${DATE}\]? `);
const WAMR_APPLET = /^(?:App (.{1,126}?) (?:got request|trapped in|hung in)|WASM app '(.{1,126})' started)/;
const LEVELS_BY_INITIAL: Record<string, LogLevel> = { e: 'error', w: 'warn', i: 'info' };

/** For a line that states no level: WAMR's and Wasefire's wording, and the usual `error:` and `[ERROR]`. */
const WORDINGS: [LogLevel, RegExp][] = [
  [
    'error',
    /Exception: |<err>|\berror(?::|\])|^App .+ (?:trapped|hung) in |^#\d{2,}(?:: 0x| \$f)|^Cannot find function|(?:app|applet|request) failed[:.]|^The applet (?:trapped|aborted)|panicked at /i,
  ],
  ['warn', /<wrn>|\bwarn(?:ing)?(?::|\])/i],
  ['debug', /<dbg>|\bdebug(?::|\])|^sent \d+ bytes to host|^Wasm app process \w+ success|^App .+ got request, /i],
];

/** All of this is at the start of a line, and some patterns are not linear. */
const EXAMINED_LENGTH = 256;

function secondsIn(uptime: string): number {
  if (!uptime.includes(':')) return uptime.includes('.') ? Number(uptime) : Number(uptime) / 1000;
  const [hours = 0, minutes = 0, seconds = 0, ms = 0, microseconds = 0] = uptime.split(/\D/).map(Number);
  return (((hours * 60 + minutes) * 60 + seconds) * 1e6 + ms * 1000 + microseconds) / 1e6;
}

function headingOf(text: string): Heading {
  for (const pattern of HEADINGS) {
    const heading = pattern.exec(text)?.groups;
    if (heading) return heading;
  }
  const [, named, started] = WAMR_APPLET.exec(text) ?? [];
  return { source: named ?? started };
}

function withoutHeader(line: string, syslog: SyslogHeader | null): string {
  return syslog?.level ? line.slice(syslog.length).replace(/^\ufeff/, '') : line;
}

/** Like `readLineFacts`, for a reader that looks only at the text. The rest takes most of the time, and is left empty. */
export function readLineText(line: string, arrivedAt: number): LineFacts {
  // Only a header with a priority is taken off.
  const text = line.startsWith('<') ? withoutHeader(line, readSyslogHeader(line, arrivedAt)) : line;
  return { level: 'info', text, source: null, uptime: null, deviceTime: null };
}

/** `arrivedAt` gives the year to a time that has none. */
export function readLineFacts(line: string, arrivedAt: number): LineFacts {
  const syslog = readSyslogHeader(line, arrivedAt);
  const text = withoutHeader(line, syslog);
  const start = stripEscapes((syslog && !syslog.level ? line.slice(syslog.length) : text).slice(0, EXAMINED_LENGTH));
  const leading = LEADING_DATE.exec(start);
  const rest = start.slice(leading?.[0].length);
  const heading = headingOf(rest);
  const date = leading?.groups?.date ?? heading.date;
  const stated = heading.level && (LEVELS_BY_INITIAL[heading.level.charAt(0).toLowerCase()] ?? 'debug');
  return {
    level: syslog?.level ?? (stated || WORDINGS.find(([, pattern]) => pattern.test(rest))?.[0]) ?? 'info',
    text,
    source: syslog?.source ?? heading.source ?? null,
    uptime: heading.uptime ? secondsIn(heading.uptime) : null,
    deviceTime: syslog?.deviceTime ?? (date ? isoTimeOrNull(date.replace(' ', 'T')) : null),
    ...(syslog?.data && { data: syslog.data }),
  };
}

/** What Zephyr and Espressif's ROM print first. */
export const BOOT_BANNER = /\*\*\* Booting (?:Zephyr|nRF Connect)|^rst:0x[0-9a-f]+ \(/;
/** One of these is in each banner, wherever its line starts. */
export const BOOT_KEYWORDS = /\* Booting |rst:0x/;
