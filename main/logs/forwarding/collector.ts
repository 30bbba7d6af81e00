import { type Endpoint, parseHostPort } from '../../../shared/address.ts';
import { Emitter, follow, sleep } from '../../../shared/async.ts';
import { DockError, type ErrorData, hasCode, toErrorData } from '../../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS, LIMITS } from '../../../shared/limits.ts';
import type { CollectorStatus, LogEntry } from '../../../shared/model/logs.ts';
import { plural } from '../../../shared/units.ts';
import { type HttpAddress, hidePassword, parseHttpAddress } from '../../protocols/http/address.ts';
import type { HttpClient } from '../../protocols/http/client.ts';
import type { Batch } from '../device-log.ts';
import { Records } from '../segment.ts';
import { otlpSender } from './otlp.ts';
import { type Receipt, type Sender, Throttled } from './sender.ts';
import { syslogSender } from './syslog.ts';

const GATHER_MS = 100;
const RETRY_MS = { first: 250, last: 10_000 };
const REQUEST_BYTES = 128 * 1024;
/** Roughly what a batch costs beside its records. */
const BATCH_OVERHEAD_BYTES = 256;

/** Throws for an address that is not a collector's. */
export function parseCollector(address: string): Endpoint | HttpAddress {
  const [, kind, place = ''] = /^syslog\+(udp|tcp):\/\/([^@]+)$/i.exec(address) ?? [];
  if (kind) return { kind: /udp/i.test(kind) ? 'udp' : 'tcp', ...parseHostPort(place, address) };
  const server = parseHttpAddress(address);
  if (server) return server;
  const hint = 'Use http://HOST:4318 for OTLP, or syslog+tcp://HOST:PORT or syslog+udp://HOST:PORT.';
  throw new DockError('bad-address', `"${hidePassword(address)}" is not a collector's address.`, hint);
}

function rejection({ remark }: Receipt): ErrorData {
  return {
    code: 'device-refused',
    message: `The collector has rejected some lines${remark && ` (${remark})`}.`,
    hint: 'They are not sent again. The collector’s own log may say more.',
  };
}

function sizeOf({ records }: Batch): number {
  return records.length + BATCH_OVERHEAD_BYTES;
}

/** Sends lines to one collector, in order. While it is away they wait, and past the limit the oldest are dropped. */
export class Collector {
  readonly status: CollectorStatus;
  private readonly sender: Sender;
  private readonly queue: Batch[] = [];
  private queuedBytes = 0;
  /** How many of each device's lines were dropped since the collector was last told. */
  private readonly gaps = new Map<string, number>();
  private readonly arrived = new Emitter();
  private readonly stopping = new AbortController();
  private readonly stopped = new AbortController();
  private readonly running: Promise<void>;

  /** Nothing is opened until there is something to send. */
  constructor(
    address: string,
    http: HttpClient,
    /** Gives a crash's entry its stack. */
    private readonly complete: (entry: LogEntry) => LogEntry,
    private readonly onProblem: () => void,
  ) {
    this.status = {
      address: hidePassword(address),
      sent: 0,
      waiting: 0,
      dropped: 0,
      rejected: 0,
      remark: null,
      problem: null,
    };
    const place = parseCollector(address);
    this.sender = 'url' in place ? otlpSender(place, http) : syslogSender(place);
    this.running = follow(this.arrived, GATHER_MS, this.stopping.signal, () => this.drain());
  }

  add(batch: Batch): void {
    this.queue.push(batch);
    this.queuedBytes += sizeOf(batch);
    this.status.waiting += batch.count;
    while (this.queuedBytes > LIMITS.forwardedBytes) this.drop(this.take(1));
    this.arrived.emit();
  }

  /** What is waiting gets that long to leave. */
  async close(graceMs: number): Promise<void> {
    const deadline = setTimeout(() => this.stopped.abort(), graceMs);
    this.stopping.abort();
    await this.running;
    await this.drain();
    clearTimeout(deadline);
    await this.sender.close();
  }

  private take(bytes: number): Batch[] {
    const taken: Batch[] = [];
    const goal = Math.max(0, this.queuedBytes - bytes);
    while (this.queuedBytes > goal) {
      const batch = this.queue.shift() as Batch;
      this.queuedBytes -= sizeOf(batch);
      taken.push(batch);
    }
    return taken;
  }

  private drop(batches: Batch[]): void {
    for (const { device, count } of batches) {
      this.gaps.set(device, (this.gaps.get(device) ?? 0) + count);
      this.status.waiting -= count;
      this.status.dropped += count;
    }
  }

  private entriesOf({ device, firstLine, records: bytes }: Batch): LogEntry[] {
    const records = new Records(bytes);
    const entries = Array.from({ length: records.count }, (_, at) => records.entry(at, device, firstLine + at)).filter(
      ({ text }) => text,
    );
    const gap = this.gaps.get(device);
    const [first] = entries;
    if (!gap || !first) return entries.map(this.complete);
    this.gaps.delete(device);
    const text = `${plural(gap, 'line')} could not be forwarded`;
    const notice = { ...first, kind: 'mark', level: 'warn', text, source: null } as const;
    return [notice, ...entries.map(this.complete)];
  }

  private async drain(): Promise<void> {
    while (this.queue.length > 0 && !this.stopped.signal.aborted) {
      const batches = this.take(REQUEST_BYTES);
      const receipt = await this.deliver(batches.flatMap((batch) => this.entriesOf(batch)));
      if (!receipt) {
        this.drop(batches);
        continue;
      }
      const lines = batches.reduce((sum, { count }) => sum + count, 0);
      this.status.waiting -= lines;
      // The collector does not say which, and its count may include our note of a gap.
      const rejected = Math.min(receipt.rejected, lines);
      this.status.rejected += rejected;
      this.status.sent += lines - rejected;
      if (receipt.remark) this.status.remark = receipt.remark;
      this.setProblem(rejected > 0 ? rejection(receipt) : null);
    }
  }

  /** Null if it has given up on them. */
  private async deliver(entries: LogEntry[]): Promise<Receipt | null> {
    const wait = { timeoutMs: DEFAULT_TIMEOUT_MS, signal: this.stopped.signal };
    for (let delayMs = RETRY_MS.first; !this.stopped.signal.aborted; delayMs = Math.min(2 * delayMs, RETRY_MS.last)) {
      const isLastTry = this.stopping.signal.aborted;
      // OTLP asks for jitter, so that the clients of a collector do not all come back at once.
      const backOffMs = delayMs * (0.8 + 0.4 * Math.random());
      try {
        return await this.sender.send(entries, wait);
      } catch (error) {
        const { message, ...rest } = toErrorData(error);
        this.setProblem({ ...rest, message: `Logs are not reaching their collector. ${message}` });
        if (isLastTry) this.stopped.abort();
        if (isLastTry || hasCode(error, 'device-refused')) return null;
        // Closing cuts our own pause short for a last try, but not the one that the collector asked for.
        const askedMs = error instanceof Throttled ? error.delayMs : 0;
        await Promise.all([sleep(backOffMs, this.stopping.signal), sleep(askedMs, this.stopped.signal)]);
      }
    }
    return null;
  }

  private setProblem(problem: CollectorStatus['problem']): void {
    const isNews = problem?.message !== this.status.problem?.message;
    this.status.problem = problem;
    if (isNews) this.onProblem();
  }
}
