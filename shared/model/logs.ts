import type { Crash } from './crashes.ts';

/** In rising order. */
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogEntry {
  /** Counts from 0 for each device, and is never reused. */
  line: number;
  time: string;
  /** `output` is the device's own text. A `mark` is wasmdock's note of an install or a lost link. */
  kind: 'output' | 'mark' | 'crash';
  level: LogLevel;
  text: string;
  crash?: Crash;
}

/** The lines that are stored: from `first`, up to but not including `end`. */
export interface LogRange {
  first: number;
  end: number;
}

export interface LogPage extends LogRange {
  /** Oldest first. */
  entries: LogEntry[];
  /** The lines that were looked at. Go on from `scanned.end`, or back from `scanned.first`. */
  scanned: LogRange;
}
