import type { Api } from '../../shared/api.ts';
import { TaskQueue } from '../../shared/async.ts';
import {
  describeDropped,
  describeGaps,
  type LogCursor,
  type LogFormat,
  type LogGap,
  type LogLevel,
  linesBetween,
} from '../../shared/model/logs.ts';
import type { LogFilter, LogQuery, LogStyle } from '../../shared/schemas.ts';
import type { Invocation } from './invocation.ts';
import { note, stream, warnOf } from './output.ts';

export interface LogOptions {
  follow?: boolean;
  since?: number;
  until?: number;
  level?: LogLevel;
  source?: string;
  find?: string;
  grep?: RegExp;
  tail?: number;
  format?: LogFormat;
  hex?: boolean;
  timestamps?: boolean;
}

const PAGE_LINES = 4096;

/** Prints logs from where it last stopped. */
export class LogPrinter {
  /** Whether the logs had any line, wanted or not. */
  sawLines = false;
  private readonly filter: LogFilter;
  private readonly style: LogStyle;
  private readonly turns = new TaskQueue();
  private from: LogCursor | undefined;
  private end: LogCursor | undefined;

  constructor(
    private readonly api: Api,
    private readonly devices: string[],
    private readonly invocation: Invocation<LogOptions, unknown[]>,
  ) {
    const { json, since, until, level, source, find, grep, format, timestamps } = invocation.options;
    const terminal = Boolean(process.stdout.isTTY);
    this.filter = { since, until, level, source, text: find, pattern: grep && { source: grep.source } };
    this.style = {
      format: format ?? (json ? 'jsonl' : 'text'),
      heading: true,
      terminal,
      colour: !terminal || process.stdout.hasColors(),
      timestamps: timestamps || terminal,
      // In a file or a pipe, the log is the device's own words and its decoded crashes.
      marks: terminal,
      devices: devices.length > 1,
    };
  }

  /** What is stored after now will not be printed. */
  async stopAtTheEnd(): Promise<void> {
    this.end = await this.storedEnd();
  }

  /** Passes over all but so many of the lines that are stored now. */
  async keepLast(lines: number): Promise<void> {
    const { devices, filter } = this;
    this.from = await this.storedEnd();
    for (let left = lines; left > 0; ) {
      const query: LogQuery = { devices, filter, end: this.from, backward: true, limit: Math.min(left, PAGE_LINES) };
      const { entries, scanned, stored, done } = await this.api('logs.read', query);
      this.from = scanned.first;
      if (done && entries.length < left) this.noteDropped(linesBetween([], stored.first));
      left = done ? 0 : left - entries.length;
    }
  }

  printNew(): Promise<void> {
    return this.turns.run(async () => {
      const { devices, filter, style, invocation } = this;
      const gaps: LogGap[] = [];
      for (let isDone = false; !isDone; isDone ||= invocation.signal.aborted) {
        const query = {
          devices,
          filter,
          style,
          first: this.from,
          end: this.end,
          limit: PAGE_LINES,
          hex: invocation.options.hex,
        };
        const page = await this.api('logs.printBytes', query, { signal: undefined });
        const { bytes, stored, scanned, done } = page;
        gaps.push(...page.gaps);
        this.noteDropped(linesBetween(this.from ?? [], stored.first));
        if (bytes.length > 0) await stream(bytes);
        this.from = scanned.end;
        style.heading = false;
        isDone = done;
        this.sawLines = linesBetween([], stored.end) > 0;
      }
      if (gaps.length > 0) warnOf(describeGaps(gaps));
    });
  }

  private async storedEnd(): Promise<LogCursor> {
    return this.end ?? (await this.api('logs.read', { devices: this.devices, limit: 1 })).stored.end;
  }

  private noteDropped(lines: number): void {
    if (lines > 0) note(describeDropped(lines));
  }
}
