import { cancellable, sleep, throwIfCancelled, type Wait } from '../../shared/async.ts';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { LinkStatus } from '../../shared/model/devices.ts';
import type { Link } from '../transports/link.ts';

/** Whatever owns an open link. */
export interface OpenConnection {
  link: Link;
  /** For a protocol that shares its port with a console: sends text between its own frames. */
  sendText?(bytes: Uint8Array, wait: Wait): Promise<void>;
  close(): Promise<void>;
}

export interface LinkState {
  status: LinkStatus;
  problem: ErrorData | null;
}

const RETRY_TIMEOUT_MS = 3000;

/** From the start of one attempt to the start of the next. It doubles with each failure, from `firstMs` to `lastMs`. */
export interface Backoff {
  firstMs: number;
  lastMs: number;
}

/** One of a device's links: opened when it is first wanted, shared by all who want it, and opened again after a loss. */
export class Connector<T extends OpenConnection> {
  state: LinkState = { status: 'idle', problem: null };
  private current: T | null = null;
  private attempt: Promise<T> | null = null;
  private readonly closing = new AbortController();

  constructor(
    private readonly open: (wait: Wait) => Promise<T>,
    private readonly onChange: (now: LinkState, before: LinkState) => void,
    private readonly backoff: Backoff,
  ) {}

  /** Its program has finished. Only `get` starts it again. */
  get hasEnded(): boolean {
    return this.state.problem?.code === 'console-ended';
  }

  async get({ timeoutMs, signal }: Wait): Promise<T> {
    // Someone else's attempt has its own deadline, so its failure is not yet ours.
    if (this.attempt)
      await cancellable(
        this.attempt.catch(() => {}),
        signal,
      );
    throwIfCancelled(signal);
    if (this.current) return this.current;
    this.attempt ??= this.connect(timeoutMs);
    return cancellable(this.attempt, signal);
  }

  /** Keeps the link up until the signal aborts or the connector is closed; with `toItsEnd`, or until it has ended. */
  async keep(until: AbortSignal, toItsEnd: boolean = false): Promise<void> {
    const signal = AbortSignal.any([until, this.closing.signal]);
    const { firstMs, lastMs } = this.backoff;
    for (let intervalMs = firstMs; !signal.aborted; ) {
      const startedAt = performance.now();
      // A failure is already in `state`.
      const connection = this.hasEnded
        ? null
        : await this.get({ timeoutMs: RETRY_TIMEOUT_MS, signal }).catch(() => null);
      if (connection) await cancellable(connection.link.closed, signal).catch(() => {});
      if (toItsEnd && this.hasEnded) return;
      intervalMs = connection ? firstMs : Math.min(2 * intervalMs, lastMs);
      await sleep(Math.max(0, startedAt + intervalMs - performance.now()), signal);
    }
  }

  /** Stops opening and reporting. The link stays as it is until `close`, and is returned. */
  async retire(): Promise<T | null> {
    this.closing.abort();
    await this.attempt?.catch(() => {});
    return this.current;
  }

  async close(): Promise<void> {
    await (await this.retire())?.close();
  }

  private async connect(timeoutMs: number): Promise<T> {
    // A device that is offline stays so while it is retried, instead of flickering.
    if (this.state.status === 'idle') this.set({ status: 'connecting', problem: null });
    try {
      const connection = await this.open({ timeoutMs, signal: this.closing.signal });
      this.current = connection;
      this.set({ status: 'online', problem: null });
      void connection.link.closed.then((error) => {
        this.current = null;
        this.set({ status: 'offline', problem: toErrorData(error) });
      });
      return connection;
    } catch (error) {
      this.set({ status: 'offline', problem: toErrorData(error) });
      throw error;
    } finally {
      this.attempt = null;
    }
  }

  private set(state: LinkState): void {
    const before = this.state;
    this.state = state;
    const same = state.status === before.status && state.problem?.message === before.problem?.message;
    if (!same && !this.closing.signal.aborted) this.onChange(state, before);
  }
}
