import { Emitter } from '../../shared/async.ts';
import { NO_BYTES, toUtf8 } from '../../shared/bytes.ts';
import { messageOf } from '../../shared/errors.ts';
import { type Crash, crashHeadline, crashLines, heapFindingOf } from '../../shared/model/crashes.ts';
import { stripEscapes } from '../../shared/text.ts';
import { fileAsDevice, type InstalledBuild } from '../crashes/inbox.ts';
import type { Install } from '../devices/installs.ts';
import type { DeviceRecord } from '../devices/registry.ts';
import { ConsoleReader, type ConsoleSink } from '../logs/console-reader.ts';
import type { DeviceLog } from '../logs/device-log.ts';
import { FileClock } from '../logs/file-clock.ts';
import { textOfLine } from '../logs/line-splitter.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import type { Services } from './services.ts';

const LINES_BEFORE = 20;
/** Enough to reach back past the longest native dump. */
const RECENT_LINES = 200;
const MAX_SHOWN_BYTES = 1000;

export function installedBuilds(installs: readonly Install[]): InstalledBuild[] {
  return installs.flatMap(({ applet, build, sentCodeStart }) => (build ? [{ applet, build, sentCodeStart }] : []));
}

/** Writes one device's console to its log. A trace in it is decoded, filed in the inbox, and shown in its place. */
export class Recorder {
  readonly crashed = new Emitter<Crash>();
  readonly reader: ConsoleReader;
  private readonly sink: ConsoleSink;
  /** A reader for each file or pipe that is being fed in, so that their half lines do not mix. */
  private readonly feeds = new Map<string, ConsoleReader>();
  /** Of an opened file, whose lines were not printed just now. */
  private readonly file: { name: string; clock: FileClock } | null;
  private recent: Uint8Array[] = [];
  private lastFailure = '';

  constructor(
    private readonly services: Services,
    private readonly record: DeviceRecord,
    readonly log: DeviceLog,
    private readonly installs: () => Install[],
  ) {
    const { definition } = record;
    this.file = 'opened' in definition && !definition.live ? { name: definition.opened, clock: new FileClock() } : null;
    this.sink = {
      lines: (lines, time) => {
        this.recent = this.recent.concat(lines.slice(-RECENT_LINES)).slice(-RECENT_LINES);
        for (const run of this.file?.clock.date(lines, time) ?? [{ lines, time }])
          log.append('output', run.lines, run.time);
      },
      trace: (trace, time) => this.capture(trace, this.file?.clock.latest ?? time),
      booted: (time) => log.mark('The device started', this.file?.clock.latest ?? time),
      failed: (error) => this.noteFailure(error),
    };
    this.reader = new ConsoleReader(this.sink, true);
  }

  /** The line that has begun and not ended. */
  get unfinished(): string {
    return [this.reader, ...this.feeds.values()].map(({ unfinished }) => textOfLine(unfinished)).find(Boolean) ?? '';
  }

  /** Null ends that feed. */
  async feed(id: string, bytes: Uint8Array | null): Promise<void> {
    const reader = this.feeds.get(id) ?? new ConsoleReader(this.sink, !this.file);
    if (bytes) this.feeds.set(id, reader);
    else this.feeds.delete(id);
    await (bytes ? reader.write(bytes) : reader.flush());
    await reader.settled();
    this.log.changed.emit();
  }

  async close(): Promise<void> {
    for (const id of [...this.feeds.keys()]) await this.feed(id, null);
    this.log.close();
  }

  /** Fits `Link.receive`. */
  readonly onConsole = (bytes: Uint8Array): void | Promise<void> => {
    this.log.changed.emit();
    return this.reader.write(bytes);
  };

  mark(text: string): void {
    const time = Date.now();
    this.reader.inOrder(() => this.log.mark(text, time));
  }

  async lastLine(): Promise<string> {
    await this.reader.settled();
    return textOfLine(this.recent.at(-1) ?? NO_BYTES);
  }

  private async capture(raw: RawTrace, time: number): Promise<void> {
    const { symbolicator, inbox } = this.services;
    const installs = this.installs();
    const evidence = { raw, installed: installedBuilds(installs) };
    const { trace, applet } = await symbolicator.match(evidence);
    const install = installs.find((each) => each.applet === applet);
    const facts = {
      time: new Date(time).toISOString(),
      device: this.file ? fileAsDevice(this.file.name) : this.record.name,
      ...raw.origin,
      applet,
      version:
        install?.options.version ||
        ((install?.build ?? trace.build?.id ?? raw.fileHash ?? raw.buildId)?.slice(0, 8) ?? null),
      // A stack that fits the applet's own build settles it.
      guessed: raw.origin.guessed && trace.build === null,
      text: raw.lines.join('\n'),
      logBefore: this.linesBefore(raw),
      logLine: this.log.end,
    };
    let crash: Crash;
    try {
      // A file may be opened many times, and its crashes happened once.
      crash = (this.file && inbox.findSame(facts)) || inbox.add(facts, evidence, trace);
    } catch (error) {
      for (const line of [...crashLines({ applet, trace }), `It is not in the inbox. ${messageOf(error)}`])
        this.log.mark(line, time);
      return;
    }
    this.log.append('crash', [toUtf8(`${crash.id} ${crashHeadline(crash).replace(/[\r\n]/g, ' ')}`)], time);
    if (!heapFindingOf(trace)) this.crashed.emit(crash);
  }

  private linesBefore({ lines: [first] }: RawTrace): string[] {
    const recent = this.recent.map((line) => stripEscapes(textOfLine(line.subarray(0, MAX_SHOWN_BYTES))).trimEnd());
    const start = recent.lastIndexOf(first ?? '');
    return recent
      .slice(0, start < 0 ? undefined : start)
      .filter(Boolean)
      .slice(-LINES_BEFORE);
  }

  /** Recording goes on: a disk that is full now may not be later. */
  private noteFailure(error: unknown): void {
    if (String(error) !== this.lastFailure) console.error(`Recording ${this.record.name} failed:`, error);
    this.lastFailure = String(error);
  }
}
