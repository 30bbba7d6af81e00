import { TaskQueue } from '../../shared/async.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { TraceScanner } from '../symbols/traces/scanner.ts';
import { BOOT_BANNER, BOOT_KEYWORDS } from './line-facts.ts';
import { bytesOfLines, LineSplitter, textOfLine } from './line-splitter.ts';

/** Called in order, each after the one before has settled, so that a crash lands right after the lines of its trace. */
export interface ConsoleSink {
  /** With their endings. */
  lines(lines: Uint8Array[], time: number): void | Promise<void>;
  trace(trace: RawTrace, time: number): void | Promise<void>;
  /** The next line is the first that the device printed as it started. */
  booted?(time: number): void;
  failed(error: unknown): void;
}

/** After this much silence, a line with no ending is delivered, and a trace with no last line is decoded. */
const QUIET_MS = 750;
/** Output with no line breaks and no pauses is delivered this often. */
const LONGEST_LINE_MS = 3000;
/** With more than this waiting for the sink, the link is paused. */
const MAX_QUEUED_BYTES = 256 * 1024;

/** Turns a console's bytes into lines and crash traces. */
export class ConsoleReader {
  private readonly splitter = new LineSplitter();
  private readonly scanner = new TraceScanner();
  private readonly deliveries = new TaskQueue();
  private queuedBytes = 0;
  private quiet: NodeJS.Timeout | undefined;
  private lineBeganAt: number | null = null;

  /** Unless it is `live`, what comes out does not depend on when the bytes came in. */
  constructor(
    private readonly sink: ConsoleSink,
    private readonly live: boolean,
  ) {}

  get unfinished(): Uint8Array {
    return this.splitter.unfinished;
  }

  /** Fits `Link.receive`. */
  readonly write = (bytes: Uint8Array): void | Promise<void> => {
    this.take(this.splitter.push(bytes));
    this.queuedBytes += bytes.length;
    const delivered = this.deliveries.run(() => {
      this.queuedBytes -= bytes.length;
    });
    if (this.live) this.watchTime();
    return this.queuedBytes > MAX_QUEUED_BYTES ? delivered : undefined;
  };

  /** Runs a task after all that has been read so far is delivered. */
  inOrder(task: () => void | Promise<void>): void {
    this.deliveries.run(task).catch(this.sink.failed);
  }

  /** Resolves when all that has been read so far is delivered. */
  settled(): Promise<void> {
    return this.deliveries.idle();
  }

  /** Delivers what is unfinished too, and resolves when all of it has been. */
  flush(isLast: boolean = true): Promise<void> {
    clearTimeout(this.quiet);
    this.quiet = undefined;
    this.lineBeganAt = null;
    this.take(this.splitter.flush(isLast));
    this.deliver([], this.scanner.flush());
    return this.settled();
  }

  private watchTime(): void {
    this.quiet = this.quiet?.refresh() ?? setTimeout(() => this.onQuiet(), QUIET_MS);
    this.lineBeganAt ??= performance.now();
    if (performance.now() - this.lineBeganAt > LONGEST_LINE_MS) this.take(this.splitter.flush(false));
  }

  private onQuiet(): void {
    // While the link is paused, the silence is ours and not the device's.
    if (this.queuedBytes > 0) this.quiet?.refresh();
    else void this.flush(false);
  }

  private take(lines: Uint8Array[]): void {
    let start = 0;
    const upTo = (end: number): Uint8Array[] => {
      const part = lines.slice(start, end);
      start = end;
      return part;
    };
    for (let index = this.firstToScan(lines); index < lines.length; index++) {
      const text = textOfLine(lines[index] as Uint8Array);
      const traces = this.scanner.push(text);
      if (BOOT_BANNER.test(text)) {
        const time = this.deliver(upTo(index), [...traces, ...this.scanner.flush()]);
        this.inOrder(() => this.sink.booted?.(time));
      } else if (traces.length > 0) {
        this.deliver(upTo(index + 1), traces);
      }
    }
    this.deliver(upTo(lines.length), []);
    if (lines.length > 0) this.lineBeganAt = null;
  }

  /** Most reads hold no part of a trace, and looking at them whole is many times as fast as a line at a time. */
  private firstToScan(lines: Uint8Array[]): number {
    if (lines.length < 2) return 0;
    const text = bytesOfLines(lines).toString('latin1');
    return this.scanner.mayPassOver(text) && !BOOT_KEYWORDS.test(text) ? lines.length - 1 : 0;
  }

  private deliver(lines: Uint8Array[], traces: RawTrace[]): number {
    const time = Date.now();
    if (lines.length > 0) this.inOrder(() => this.sink.lines(lines, time));
    for (const trace of traces) this.inOrder(() => this.sink.trace(trace, time));
    return time;
  }
}
