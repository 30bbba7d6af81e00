import { fork } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { connect } from 'node:net';
import type { Api, Operations } from '../../../shared/api.ts';
import { deferred, sleep, within } from '../../../shared/async.ts';
import { DockError, fromErrorData, hasCode, messageOf } from '../../../shared/errors.ts';
import type { Dispatch } from '../../../shared/rpc/callee.ts';
import { Caller } from '../../../shared/rpc/caller.ts';
import type { CalleeMessage } from '../../../shared/rpc/contract.ts';
import { homeFolder, layoutOf, programPath, socketPath } from '../../store/paths.ts';
import { nodeEnvironment } from '../../system/environment.ts';
import { greeting, onMessage, sendMessage } from './message-socket.ts';
import type { StartReport } from './process.ts';

const START_TIMEOUT_MS = 20_000;
const RETRY_MS = 50;
const LEAVE_TIMEOUT_MS = 5000;
const RESTART_DELAY_MS = 1000;

interface Attachment {
  call: Api;
  leave(): Promise<void>;
}

function coreLost(home: string, what: string): DockError {
  return new DockError(
    'core-lost',
    `wasmdock's background process ${what}.`,
    `Try again. ${layoutOf(home).coreLog} may say why.`,
  );
}

/** Null if no core answers. */
function attach(home: string, onClose: () => void): Promise<Attachment | null> {
  const socket = connect(socketPath(home, 'core'));
  const caller = new Caller<Operations>((message) => sendMessage(socket, message));
  const [attached, closed] = [deferred<Attachment | null>(), deferred()];
  const leave = async (): Promise<void> => {
    socket.end();
    await within(closed.promise, { timeoutMs: LEAVE_TIMEOUT_MS }, () => coreLost(home, 'is slow')).catch(() =>
      socket.destroy(),
    );
  };
  socket.setTimeout(START_TIMEOUT_MS, () => socket.destroy());
  onMessage(socket, (message) => {
    if (typeof message !== 'string') return caller.receive(message as CalleeMessage);
    if (message !== greeting()) {
      const hint = 'Close its windows and commands, then try again.';
      attached.reject(
        new DockError('unsupported', 'Another build of wasmdock is running with the same data folder.', hint),
      );
      return void socket.destroy();
    }
    socket.setTimeout(0).once('close', onClose);
    attached.resolve({ call: caller.call, leave });
  });
  socket.on('error', () => socket.destroy());
  socket.on('close', () => {
    attached.resolve(null);
    caller.close(coreLost(home, 'stopped'));
    closed.resolve();
  });
  return attached.promise;
}

async function startCore(home: string): Promise<void> {
  const log = openSync(layoutOf(home).coreLog, 'a');
  // Detached, so that Ctrl-C in the terminal that happened to start it does not end it for everyone.
  const options = { cwd: home, detached: true, env: nodeEnvironment(), execArgv: [] };
  const child = fork(programPath('core'), [home], { ...options, stdio: ['ignore', log, log, 'ipc'] });
  closeSync(log);
  const reported = deferred<StartReport>();
  const failed = (): DockError => coreLost(home, 'did not start');
  child.on('message', reported.resolve).on('disconnect', () => reported.reject(failed()));
  child.on('error', () => reported.reject(failed()));
  try {
    const report = await within(reported.promise, { timeoutMs: START_TIMEOUT_MS }, failed);
    if (report.outcome === 'failed') throw fromErrorData(report.error);
    if (report.outcome === 'taken') await sleep(RETRY_MS);
  } finally {
    if (child.connected) child.disconnect();
    child.unref();
  }
}

/** A front end's connection to the core. The first call starts the core if none is running, as does one after a crash. */
export class CoreClient {
  private attachment: Promise<Attachment> | null = null;

  constructor(private readonly home: string = homeFolder()) {}

  readonly call: Api = async (name, input, options) => {
    this.attachment ??= this.connect();
    return (await this.attachment).call(name, input, options);
  };

  /** Passes on calls that arrive from a window. The core validates them. */
  readonly relay: Dispatch = (name, input, { signal, emit }) =>
    this.call(name as never, input as never, { signal, onEvent: emit });

  /** Keeps every saved device connected and recorded until the signal aborts. */
  async keepDevicesConnected(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.call('devices.keepConnected', {}, { signal }).catch((error) => {
        if (!hasCode(error, 'core-lost') && !signal.aborted) throw error;
      });
      await sleep(RESTART_DELAY_MS, signal);
    }
  }

  /** If this was the last front end, it resolves when the core has ended and its ports are free. */
  async close(): Promise<void> {
    await (await this.attachment?.catch(() => null))?.leave();
  }

  private async connect(): Promise<Attachment> {
    const { home } = this;
    const forget = (): void => {
      this.attachment = null;
    };
    try {
      await mkdir(home, { recursive: true, mode: 0o700 });
      for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline; await startCore(home)) {
        const attachment = await attach(home, forget);
        if (attachment) return attachment;
      }
      throw coreLost(home, 'does not answer');
    } catch (error) {
      forget();
      if (error instanceof DockError) throw error;
      const hint = 'Check its permissions, or set WASMDOCK_HOME to another folder.';
      throw new DockError('store-unusable', `The data folder ${home} cannot be used (${messageOf(error)}).`, hint);
    }
  }
}
