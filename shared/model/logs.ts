import type { ErrorData } from '../errors.ts';
import { plural } from '../units.ts';
import type { Crash } from './crashes.ts';

/** In rising order. */
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** `values` is a table of the numeric fields in the lines. */
export const LOG_FORMATS = ['text', 'jsonl', 'csv', 'values'] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

export const LINE_ENDINGS = { lf: '\n', crlf: '\r\n', cr: '\r', none: '' } as const;
export type LineEnding = keyof typeof LINE_ENDINGS;

/** What a line says of itself. */
export interface LineFacts {
  level: LogLevel;
  /** Without its ending, and without a syslog header. */
  text: string;
  /** The module, tag or applet that printed it; for syslog, `HOST/APP`. */
  source: string | null;
  /** In seconds. */
  uptime: number | null;
  /** By the device's own clock. */
  deviceTime: string | null;
  /** Syslog's structured data, as it was sent. */
  data?: string;
}

export interface LogEntry extends LineFacts {
  device: string;
  /** Counts from 0 for each device, and is never reused. */
  line: number;
  /** When it arrived. In an opened file, the time that the line gives, where it gives one. */
  time: string;
  /** `output` is the device's own text. A `mark` is wasmdock's note of an install or a lost link. */
  kind: 'output' | 'mark' | 'crash';
  crash?: Crash;
  /** Its bytes as they came, with its ending, if they were asked for. */
  hex?: string;
  /** Where a search matched, in the text without its escape sequences. */
  found?: [start: number, end: number][];
}

/** A place in several logs that are read as one: a line's number for each. */
export type LogCursor = number[];

/** From `first`, up to but not including `end`. */
export interface LogSpan {
  first: LogCursor;
  end: LogCursor;
}

/** Lines that were stored, and are no longer in their file. */
export interface LogGap {
  device: string;
  /** The first of them. */
  line: number;
  count: number;
}

export interface LogProgress {
  /** Those that touch what was scanned, whatever the filter: a line that is gone may have matched. */
  gaps: LogGap[];
  stored: LogSpan;
  /** What was looked at. Go on from `scanned.end`, or back from `scanned.first`. */
  scanned: LogSpan;
  /** Nothing is left of the span that was asked for. */
  done: boolean;
}

export interface LogPage extends LogProgress {
  /** Oldest first. */
  entries: LogEntry[];
}

export interface LogState {
  stored: LogSpan;
  /** The lines that have begun and not ended, such as prompts. */
  unfinished: { device: string; text: string }[];
  /** Why lines are not being stored or forwarded. */
  problems: ErrorData[];
}

export interface CollectorStatus {
  /** With its password hidden. */
  address: string;
  sent: number;
  waiting: number;
  /** Lines that were given up: too many were waiting, or their whole request was refused. */
  dropped: number;
  /** Lines that the collector received and did not keep. They are not among those sent. */
  rejected: number;
  /** The latest reason that it gave for that, or its latest warning. */
  remark: string | null;
  problem: ErrorData | null;
}

export function linesBetween(first: LogCursor, end: LogCursor): number {
  return end.reduce((sum, line, index) => sum + Math.max(0, line - (first[index] ?? 0)), 0);
}

export function describeDropped(lines: number): string {
  return `The log has passed its limit, and dropped ${plural(lines, 'older line')}.`;
}

/** Pages that meet inside a gap each report it. */
export function distinctGaps(gaps: readonly LogGap[]): LogGap[] {
  return [...new Map(gaps.map((gap) => [`${gap.line} ${gap.device}`, gap])).values()];
}

/** One sentence for each log. */
export function describeGaps(gaps: readonly LogGap[]): Pick<ErrorData, 'message' | 'hint'> {
  const missing = new Map<string, number>();
  for (const { device, count } of distinctGaps(gaps)) missing.set(device, (missing.get(device) ?? 0) + count);
  const sentences = [...missing].map(
    ([device, count]) => `${plural(count, 'line is', 'lines are')} missing from the stored log of ${device}.`,
  );
  return { message: sentences.join(' '), hint: '`wasmdock doctor` names any file that was deleted or damaged.' };
}
