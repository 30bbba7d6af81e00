import { Emitter } from '../../shared/async.ts';
import { fromUtf8, NO_BYTES, toUtf8 } from '../../shared/bytes.ts';
import { type Crash, crashHeadline, heapFindingOf } from '../../shared/model/crashes.ts';
import type { LogEntry, LogPage } from '../../shared/model/logs.ts';
import { stripEscapes } from '../../shared/text.ts';
import type { InstalledBuild } from '../crashes/inbox.ts';
import type { Install } from '../devices/installs.ts';
import type { DeviceLog, LogQuery } from '../logs/device-log.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { ConsoleReader } from './console-reader.ts';
import type { Services } from './services.ts';

const LINES_BEFORE = 20;
/** Enough to reach back past the longest native dump. */
const RECENT_LINES = 200;
const MAX_SHOWN_BYTES = 1000;

function oneLine(text: string): Uint8Array[] {
  return [toUtf8(text.replaceAll('\n', ' '))];
}

export function installedBuilds(installs: readonly Install[]): InstalledBuild[] {
  return installs.flatMap(({ applet, buildId: build, sentCodeStart }) =>
    build ? [{ applet, build, sentCodeStart }] : [],
  );
}

/** Writes one device's console to its log. A trace in it is decoded, filed in the inbox, and shown in its place. */
export class Recorder {
  readonly crashed = new Emitter<Crash>();
  readonly reader: ConsoleReader;
  private recent: Uint8Array[] = [];
  private lastFailure = '';

  constructor(
    private readonly services: Services,
    private readonly deviceName: string,
    readonly log: DeviceLog,
    private readonly installs: () => Install[],
  ) {
    this.reader = new ConsoleReader(
      {
        lines: (lines, time) => {
          this.recent = this.recent.concat(lines.slice(-RECENT_LINES)).slice(-RECENT_LINES);
          log.append('output', lines, time);
        },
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

  async lastLine(): Promise<string> {
    await this.reader.settled();
    return fromUtf8(this.recent.at(-1) ?? NO_BYTES);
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
    const { symbolicator, inbox } = this.services;
    const installs = this.installs();
    const evidence = { raw, installed: installedBuilds(installs) };
    const { trace, applet } = await symbolicator.match(evidence);
    const install = installs.find((each) => each.applet === applet);
    const facts = {
      time: new Date(time).toISOString(),
      device: this.deviceName,
      ...raw.origin,
      applet,
      version:
        install?.options.version ||
        ((install?.buildId ?? trace.build?.id ?? raw.fileHash ?? raw.buildId)?.slice(0, 8) ?? null),
      // A stack that fits the applet's own build settles it.
      guessed: raw.origin.guessed && trace.build === null,
      text: raw.lines.join('\n'),
      logBefore: this.linesBefore(raw),
    };
    const crash = inbox.add(facts, evidence, trace);
    this.log.append('crash', oneLine(`${crash.id} ${crashHeadline(crash)}`), time);
    if (!heapFindingOf(trace)) this.crashed.emit(crash);
  }

  private linesBefore({ lines: [first] }: RawTrace): string[] {
    const recent = this.recent.map((line) => stripEscapes(fromUtf8(line.subarray(0, MAX_SHOWN_BYTES))).trimEnd());
    const start = recent.lastIndexOf(first ?? '');
    return recent
      .slice(0, start < 0 ? undefined : start)
      .filter(Boolean)
      .slice(-LINES_BEFORE);
  }

  /** Recording goes on: a disk that is full now may not be later. */
  private noteFailure(error: unknown): void {
    if (String(error) !== this.lastFailure) console.error(`Recording ${this.deviceName} failed:`, error);
    this.lastFailure = String(error);
  }
}
