import { mkdirSync } from 'node:fs';
import type { Api } from '../../../shared/api.ts';
import { cancellable, sleep, throwIfCancelled } from '../../../shared/async.ts';
import { DockError, type ErrorCode, hasCode, messageOf } from '../../../shared/errors.ts';
import type { Dispatch } from '../../../shared/rpc/callee.ts';
import { homeFolder } from '../../store/paths.ts';
import { type Attachment, attach } from './attach.ts';
import { findCore, fixedEndpoint } from './core-endpoint.ts';
import { coreLost } from './core-lost.ts';
import { startCore } from './start-core.ts';

/** Only a core that is alive is waited for. On a loaded or emulated machine, its start can take minutes. */
const START_TIMEOUT_MS = 300_000;
const SLOW_START_MS = 20_000;
const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;
const RESTART_DELAY_MS = 1000;

/** These pass when a core ends: this build's, another build's, or one with other rights. The last passes with a repair. */
const PASSING_FAILURES: readonly ErrorCode[] = ['core-lost', 'unsupported', 'no-permission', 'store-unusable'];

async function attachOrStart(home: string, signal: AbortSignal): Promise<Attachment> {
  mkdirSync(home, { recursive: true, mode: 0o700 });
  const deadline = performance.now() + START_TIMEOUT_MS;
  let retryMs = FIRST_RETRY_MS;
  while (performance.now() < deadline) {
    const endpoint = findCore(home);
    let refusal: DockError | undefined;
    try {
      const attachment = endpoint && (await attach(home, endpoint, signal));
      if (attachment) return attachment;
    } catch (error) {
      if (!hasCode(error, 'no-permission')) throw error;
      // Anyone can take a dead core's pipe. Only the lock tells whether it was a core that refused.
      refusal = error;
    }
    throwIfCancelled(signal);
    if ((await startCore(home, { timeoutMs: deadline - performance.now(), signal })) === 'ready') continue;
    if (refusal) throw refusal;
    // This throws if it is release 0.1.0 that has the lock. Whatever else is at that pipe is not to be trusted.
    if (process.platform === 'win32') await (await attach(home, fixedEndpoint(home), signal))?.leave();
    // The lock's holder is starting or ending. Each try costs a process, which slows it down.
    await sleep(retryMs, signal);
    retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
  }
  throw coreLost(home, 'does not answer');
}

/** A front end's connection to the core. The first call starts the core if none is running, as does one after a crash. */
export class CoreClient {
  private attachment: Promise<Attachment> | null = null;
  private connecting = new AbortController();

  constructor(
    private readonly home: string = homeFolder(),
    private readonly onSlowStart: () => void = () => {},
  ) {}

  readonly call: Api = async (name, input, options) => {
    this.attachment ??= this.connect();
    return (await cancellable(this.attachment, options?.signal)).call(name, input, options);
  };

  /** Passes on calls that arrive from a window. The core validates them. */
  readonly relay: Dispatch = (name, input, { signal, emit }) =>
    this.call(name as never, input as never, { signal, onEvent: emit });

  /** Keeps every saved device connected and recorded until the signal aborts. It outwaits a core that it cannot use. */
  async keepDevicesConnected(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.call('devices.keepConnected', {}, { signal }).catch((error) => {
        if (!PASSING_FAILURES.some((code) => hasCode(error, code)) && !signal.aborted) throw error;
      });
      await sleep(RESTART_DELAY_MS, signal);
    }
  }

  /** If this was the last front end, it resolves when the core has ended and its ports are free. */
  async close(): Promise<void> {
    this.connecting.abort();
    await (await this.attachment?.catch(() => null))?.leave();
  }

  private async connect(): Promise<Attachment> {
    const { home } = this;
    const forget = (): void => {
      this.attachment = null;
    };
    this.connecting = new AbortController();
    const { signal } = this.connecting;
    const slow = setTimeout(this.onSlowStart, SLOW_START_MS);
    try {
      const attachment = await attachOrStart(home, signal);
      void attachment.closed.then(forget);
      return attachment;
    } catch (error) {
      forget();
      if (error instanceof DockError) throw error;
      const hint = 'Check its permissions, or set WASMDOCK_HOME to another folder.';
      throw new DockError('store-unusable', `The data folder ${home} cannot be used (${messageOf(error)}).`, hint, {
        cause: error,
      });
    } finally {
      clearTimeout(slow);
    }
  }
}
