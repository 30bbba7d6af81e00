import { TaskQueue } from '../../shared/async.ts';
import { fromUtf8 } from '../../shared/bytes.ts';
import { LineSplitter } from '../logs/line-splitter.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { TraceScanner } from '../symbols/traces/scanner.ts';

/** Called in order, each after the one before has settled, so that a crash lands right after the lines of its trace. */
export interface ConsoleSink {
  lines(lines: Uint8Array[], time: number): void | Promise<void>;
  trace(trace: RawTrace, time: number): void | Promise<void>;
  failed(error: unknown): void;
}

/** After this much silence, a line with no ending is shown, and a trace with no last line is decoded. */
const QUIET_MS = 750;
/** With more than this waiting for the sink, the link is paused. */
const MAX_QUEUED_BYTES = 256 * 1024;

/** Turns a console's bytes into lines and crash traces. */
export class ConsoleReader {
  private readonly splitter = new LineSplitter();
  private readonly scanner = new TraceScanner();
  private readonly deliveries = new TaskQueue();
  private queuedBytes = 0;
  private quiet: NodeJS.Timeout | undefined;

  /** Unless it is `live`, what comes out does not depend on when the bytes came in. */
  constructor(
    private readonly sink: ConsoleSink,
    private readonly live: boolean,
  ) {}

  /** Fits `Link.receive`. */
  readonly write = (bytes: Uint8Array): void | Promise<void> => {
    this.take(this.splitter.push(bytes));
    this.queuedBytes += bytes.length;
    const delivered = this.deliveries.run(() => {
      this.queuedBytes -= bytes.length;
    });
    if (this.live) this.quiet = this.quiet?.refresh() ?? setTimeout(() => this.onQuiet(), QUIET_MS);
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
  flush(): Promise<void> {
    clearTimeout(this.quiet);
    this.quiet = undefined;
    this.take(this.splitter.flush());
    this.deliver([], this.scanner.flush());
    return this.settled();
  }

  private onQuiet(): void {
    // While the link is paused, the silence is ours and not the device's.
    if (this.queuedBytes > 0) this.quiet?.refresh();
    else void this.flush();
  }

  private take(lines: Uint8Array[]): void {
    let start = 0;
    lines.forEach((line, index) => {
      const traces = this.scanner.push(fromUtf8(line));
      if (traces.length === 0 && index < lines.length - 1) return;
      this.deliver(lines.slice(start, index + 1), traces);
      start = index + 1;
    });
  }

  private deliver(lines: Uint8Array[], traces: RawTrace[]): void {
    const time = Date.now();
    if (lines.length > 0) this.inOrder(() => this.sink.lines(lines, time));
    for (const trace of traces) this.inOrder(() => this.sink.trace(trace, time));
  }
}
