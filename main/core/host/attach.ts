/** One connection to a core that is already running. */
import type { Socket } from 'node:net';
import type { Api, Operations } from '../../../shared/api.ts';
import { deferred, within } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { Caller } from '../../../shared/rpc/caller.ts';
import type { CalleeMessage } from '../../../shared/rpc/contract.ts';
import { connectSocket, type SocketEndpoint } from '../../transports/socket.ts';
import { coreLost } from './core-lost.ts';
import { FAREWELL, greeting, onMessage, sendMessage } from './message-socket.ts';

const ANSWER_TIMEOUT_MS = 20_000;
const LEAVE_TIMEOUT_MS = 20_000;

export interface Attachment {
  call: Api;
  /** Resolves when the connection has ended, for whatever reason. */
  closed: Promise<void>;
  leave(): Promise<void>;
}

function otherBuild(): DockError {
  return new DockError(
    'unsupported',
    'Another build of wasmdock is running with the same data folder.',
    'Close its windows and commands, then try again.',
  );
}

function otherRights(): DockError {
  return new DockError(
    'no-permission',
    "wasmdock's background process runs as administrator or as another user, so you may not use it.",
    'Close the wasmdock windows and commands that were started that way, then try again.',
  );
}

/** `greeted` gives the core's greeting, or null if the connection ends first. */
function converse(home: string, socket: Socket): Attachment & { greeted: Promise<string | null> } {
  const caller = new Caller<Operations>((message) => sendMessage(socket, message));
  const greeted = deferred<string | null>();
  const closed = deferred();
  onMessage(socket, (message) => {
    if (typeof message === 'string') greeted.resolve(message);
    else caller.receive(message as CalleeMessage);
  });
  socket.on('close', () => {
    greeted.resolve(null);
    caller.close(coreLost(home, 'stopped'));
    closed.resolve();
  });
  const leave = async (): Promise<void> => {
    sendMessage(socket, FAREWELL);
    const slow = (): DockError => coreLost(home, 'is slow');
    await within(closed.promise, { timeoutMs: LEAVE_TIMEOUT_MS }, slow).catch(() => socket.destroy());
  };
  return { call: caller.call, closed: closed.promise, leave, greeted: greeted.promise };
}

/** Null if no core answers there. Throws for a core of another build, and for one that this user may not use. */
export async function attach(home: string, endpoint: SocketEndpoint, signal: AbortSignal): Promise<Attachment | null> {
  const wait = { timeoutMs: ANSWER_TIMEOUT_MS, signal };
  const socket = await connectSocket(endpoint, wait).catch((error) => {
    if (hasCode(error, 'no-permission')) throw otherRights();
    return null;
  });
  if (!socket) return null;
  const { greeted, ...attachment } = converse(home, socket);
  const heard = await within(greeted, wait, () => coreLost(home, 'is silent')).catch(() => null);
  if (heard === greeting()) return attachment;
  socket.destroy();
  if (heard !== null) throw otherBuild();
  return null;
}
