/** Syslog messages: RFC 5424, and the BSD form of RFC 3164. */
import { isoTimeOrNull, isRealDate } from '../../shared/calendar.ts';
import type { LineFacts, LogLevel } from '../../shared/model/logs.ts';

const LEVELS: LogLevel[] = ['error', 'error', 'error', 'error', 'warn', 'info', 'info', 'debug'];
const SEVERITIES: Record<LogLevel, number> = { error: 3, warn: 4, info: 6, debug: 7 };
const USER_FACILITY = 1;
const MAX_PRIORITY = 191;
const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const DAY_MS = 86_400_000;

const PRIORITY = /^<(\d{1,3})>/;
const MODERN =
  /^1 (\S{1,40}) (\S{1,255}) (\S{1,48}) \S{1,128} \S{1,32} (-|(?:\[(?:[^\]"]|"(?:[^"\\]|\\.)*")*\])+)(?: |$)/;
const BSD_TIME =
  /^(?:([A-Z][a-z]{2}) {1,2}(\d\d?) (\d\d):(\d\d):(\d\d)|(\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-][\d:]{4,5}))) /;
const BSD_SENDER = /^(?:([\w.:-]{0,254}\w) )?([\w./-]{1,48})(?:\[\w{1,16}\])?:(?!\/) ?/;

/** A structured header is rarely longer, and the pattern for it needs a bound. */
const EXAMINED_LENGTH = 8192;
const MAX_REPEATED_HEADER_BYTES = 1024 * 1024;

export interface SyslogHeader extends Pick<LineFacts, 'source' | 'deviceTime' | 'data'> {
  /** Null where there is no priority, as in the files that a collector writes. */
  level: LogLevel | null;
  length: number;
}

function sourceOf(...parts: (string | undefined)[]): string | null {
  return parts.filter((part) => part && part !== '-').join('/') || null;
}

/** BSD's has no year and no zone, so it is taken for local time, in the last year that puts it in the past. */
function timeOf([, month = '', day, hours, minutes, seconds, iso]: RegExpExecArray, now: number): string | null {
  if (iso) return isoTimeOrNull(iso);
  const monthIndex = MONTHS.indexOf(month) / 3;
  if (!Number.isInteger(monthIndex)) return null;
  const inYear = (year: number): Date =>
    new Date(year, monthIndex, Number(day), Number(hours), Number(minutes), Number(seconds));
  const year = new Date(now + DAY_MS).getFullYear();
  const pastYear = inYear(year).getTime() > now + DAY_MS ? year - 1 : year;
  const isRealTime = Number(hours) < 24 && Number(minutes) < 60 && Number(seconds) <= 60;
  return isRealTime && isRealDate(pastYear, monthIndex + 1, Number(day)) ? inYear(pastYear).toJSON() : null;
}

interface BsdSender {
  host: string | undefined;
  tag: string | undefined;
  length: number;
}

function readBsdSender(text: string, followsTime: boolean): BsdSender | null {
  const match = BSD_SENDER.exec(text);
  if (!match) return null;
  const [whole, host, tag] = match;
  // Without a time in front, two words and a colon are as likely to be prose.
  if (host && !followsTime) return null;
  return { host, tag, length: whole.length };
}

/** Null unless the line has a priority, or both a time and a sender. */
export function readSyslogHeader(line: string, now: number): SyslogHeader | null {
  const [prefix = '', priority] = PRIORITY.exec(line) ?? [];
  if (Number(priority) > MAX_PRIORITY) return null;
  const level = priority === undefined ? null : (LEVELS[Number(priority) % 8] as LogLevel);
  const rest = line.slice(prefix.length, EXAMINED_LENGTH);
  const modern = level ? MODERN.exec(rest) : null;
  if (modern) {
    const [header, time = '', host, app, data] = modern;
    const deviceTime = isoTimeOrNull(time);
    const length = prefix.length + header.length;
    return { level, length, source: sourceOf(host, app), deviceTime, ...(data && data !== '-' && { data }) };
  }
  const stamp = BSD_TIME.exec(rest);
  if (!level && !stamp) return null;
  const sender = readBsdSender(rest.slice(stamp?.[0].length), stamp !== null);
  const hasMonthName = Boolean(stamp?.[1]);
  const isCollectorLine = sender !== null && (sender.host !== undefined || hasMonthName);
  if (!level && !isCollectorLine) return null;
  // Without a time in front, even one word and a colon may be prose, and so they stay in the text too.
  const length = prefix.length + (stamp ? stamp[0].length + (sender?.length ?? 0) : 0);
  return { level, length, source: sourceOf(sender?.host, sender?.tag), deviceTime: stamp && timeOf(stamp, now) };
}

/** One message as console lines. Each line of it gets the header, and so keeps its level and source. */
export function syslogToLines(message: Uint8Array): Uint8Array {
  const whole = Buffer.from(message).toString('latin1');
  let end = whole.length;
  while (end > 0 && '\r\n\0'.includes(whole[end - 1] as string)) end--;
  const length = whole.startsWith('<') ? (readSyslogHeader(whole.slice(0, end), 0)?.length ?? 0) : 0;
  const header = whole.slice(0, length).replace(/[\r\n]/g, ' ');
  // A long header before each of many empty lines would multiply a message's size.
  const lineBreaks = whole.split(/[\r\n]/).length - 1;
  const repeated = header.length * lineBreaks > MAX_REPEATED_HEADER_BYTES ? '' : header;
  const body = whole.slice(length, end).replace(/\r\n|[\r\n]/g, () => `\n${repeated}`);
  return Buffer.from(`${header}${body}\n`, 'latin1');
}

function headerField(text: string | null, maxLength: number): string {
  return text?.replace(/[^!-~]/g, '_').slice(0, maxLength) || '-';
}

export interface OutgoingSyslog {
  level: LogLevel;
  time: string;
  host: string;
  app: string | null;
  messageId: string;
  text: string;
}

export function formatSyslog({ level, time, host, app, messageId, text }: OutgoingSyslog): string {
  const fields = [time, headerField(host, 255), headerField(app, 48), '-', headerField(messageId, 32), '-'];
  return `<${8 * USER_FACILITY + SEVERITIES[level]}>1 ${fields.join(' ')} ${text}`;
}
