import { Emitter } from '../../shared/async.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { type Crash, crashHeadline } from '../../shared/model/crashes.ts';
import type { LogEntry, LogPage } from '../../shared/model/logs.ts';
import { type Candidate, storeCandidates } from '../crashes/matching.ts';
import type { Install } from '../devices/installs.ts';
import type { DeviceLog, LogQuery } from '../logs/device-log.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { ConsoleReader } from './console-reader.ts';
import type { Services } from './services.ts';

/** How many of the latest builds a trace is tried against, when nothing says which one it is from. */
export const BUILDS_TRIED = 32;

function oneLine(text: string): Uint8Array[] {
  return [toUtf8(text.replaceAll('\n', ' '))];
}

/** Writes one device's console to its log. A trace in it is decoded, filed in the inbox, and shown in its place. */
export class Recorder {
  readonly crashed = new Emitter<Crash>();
  readonly reader: ConsoleReader;
  private lastFailure = '';

  constructor(
    private readonly services: Services,
    private readonly deviceName: string,
    readonly log: DeviceLog,
    private readonly installs: () => Install[],
  ) {
    this.reader = new ConsoleReader(
      {
        lines: (lines, time) => log.append('output', lines, time),
        trace: (trace, time) => this.capture(trace, time),
        failed: (error) => this.noteFailure(error),
      },
      true,
    );
  }

  mark(text: string): void {
    const time = Date.now();
    this.reader.inOrder(() => this.log.append('mark', oneLine(text), time));
  }

  read(query: LogQuery): LogPage {
    const page = this.log.read(query);
    return { ...page, entries: page.entries.map((entry) => (entry.kind === 'crash' ? this.withCrash(entry) : entry)) };
  }

  /** A crash's record is its id in the inbox, then its headline for searches to find. */
  private withCrash(entry: LogEntry): LogEntry {
    const crash = this.services.inbox.get(Number.parseInt(entry.text, 10) || 0);
    return { ...entry, text: entry.text.slice(entry.text.indexOf(' ') + 1), ...(crash && { crash }) };
  }

  private async capture(raw: RawTrace, time: number): Promise<void> {
    const { analyst, inbox } = this.services;
    const { trace, applet } = await analyst.call('match', { raw, candidates: this.candidates() });
    const when = new Date(time).toISOString();
    const crash = inbox.add({
      time: when,
      device: this.deviceName,
      ...raw.origin,
      applet,
      // A stack that fits the applet's own build settles it.
      guessed: raw.origin.guessed && trace.build === null,
      text: raw.lines.join('\n'),
      trace,
    });
    this.log.append('crash', oneLine(`${crash.id} ${crashHeadline(crash)}`), time);
    this.crashed.emit(crash);
  }

  private candidates(): Candidate[] {
    const { symbols } = this.services;
    const installed = this.installs().flatMap(({ buildId, sentCodeStart, applet }) => {
      const build = buildId === null ? undefined : symbols.withLines(buildId);
      return build ? [{ build, ranCodeStart: sentCodeStart, applet }] : [];
    });
    return [...installed, ...storeCandidates(symbols.recent(BUILDS_TRIED))];
  }

  /** Recording goes on: a disk that is full now may not be later. */
  private noteFailure(error: unknown): void {
    if (String(error) !== this.lastFailure) console.error(`Recording ${this.deviceName} failed:`, error);
    this.lastFailure = String(error);
  }
}
