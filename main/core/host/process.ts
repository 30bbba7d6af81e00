/**
 * The core's process. The first front end that needs it starts it, and it ends when the last one leaves. So ports,
 * simulated devices and the log have one owner however many windows and commands there are, and a frame that is being
 * sent is finished even if the command that asked for it is killed.
 */
import { createServer, type Socket } from 'node:net';
import { deferred } from '../../../shared/async.ts';
import { type ErrorData, recordBug, toErrorData } from '../../../shared/errors.ts';
import { Callee } from '../../../shared/rpc/callee.ts';
import { logBugsOf } from '../../store/bug-log.ts';
import { followEncodingSetting } from '../../store/encoding-setting.ts';
import { identityOf } from '../../store/file-identity.ts';
import { tryLock } from '../../store/lock.ts';
import { layoutOf } from '../../store/paths.ts';
import { openCore } from '../core.ts';
import { listenAsCore } from './core-endpoint.ts';
import { FAREWELL, greeting, onMessage, sendMessage } from './message-socket.ts';

/** What the process tells the one that started it. `taken` means that another core has the folder. */
export type StartReport = { outcome: 'ready' | 'taken' } | { outcome: 'failed'; error: ErrorData };

/** In case its starter died before connecting. */
const FIRST_CLIENT_TIMEOUT_MS = 10_000;

async function serve(home: string, unlock: () => void): Promise<void> {
  followEncodingSetting();
  const core = openCore(home);
  const hello = greeting();
  const lockIdentity = identityOf(layoutOf(home).lock);
  let clients = 0;
  let isStopping = false;

  const stop = async (): Promise<void> => {
    if (isStopping) return;
    isStopping = true;
    // Closing removes the socket's file by name. If the folder was deleted, that may be a later core's.
    if (identityOf(layoutOf(home).lock) === lockIdentity) server.close();
    else server.off('connection', attend).on('connection', (socket) => socket.destroy());
    await core.close();
    unlock();
    // The last client waits for its socket to close, which this does.
    process.exit(0);
  };

  const stopIfUnused = async (): Promise<void> => (clients === 0 ? stop() : undefined);

  const attend = (socket: Socket): void => {
    clients++;
    const callee = new Callee(core.dispatch, (message) => sendMessage(socket, message));
    const left = deferred<unknown>();
    onMessage(socket, (message) => (message === FAREWELL ? left.resolve(null) : callee.receive(message)));
    socket.on('end', left.resolve).on('error', left.resolve).on('close', left.resolve);
    sendMessage(socket, hello);
    void left.promise.then(async () => {
      await callee.close();
      clients--;
      await stopIfUnused();
      socket.destroy();
    });
  };

  const server = createServer({ allowHalfOpen: true }, attend);
  await listenAsCore(server, home);
  // Commands that it started would outlive it.
  process.once('SIGTERM', stop);
  setTimeout(stopIfUnused, FIRST_CLIENT_TIMEOUT_MS);
}

async function start(home: string): Promise<StartReport> {
  try {
    const unlock = tryLock(layoutOf(home).lock);
    if (!unlock) return { outcome: 'taken' };
    await serve(home, unlock);
    return { outcome: 'ready' };
  } catch (error) {
    return { outcome: 'failed', error: toErrorData(error) };
  }
}

// One operation's bug must not take every device down with it. Standard error is the folder's core.log.
process.on('unhandledRejection', (error) => recordBug(error));
// Nor must a full disk, which refuses that file too.
process.stderr.on('error', () => {});

const home = process.argv[2] as string;
logBugsOf('the core', home);
void start(home).then((report) => {
  process.send?.(report, () => report.outcome === 'ready' || process.exit(0));
});
