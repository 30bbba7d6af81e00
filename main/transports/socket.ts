import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { type Endpoint, portName } from '../../shared/address.ts';
import { deferred, type Wait, within } from '../../shared/async.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { formatDuration } from '../../shared/units.ts';
import { restrictToOwner } from '../system/pipe-rights.ts';
import { exchangePasswords, requirePassword } from '../system/private-pipe.ts';
import { type Link, StreamLink } from './link.ts';

export type SocketEndpoint = Extract<Endpoint, { kind: 'tcp' | 'listen' | 'unix' }> & {
  /** Of one of wasmdock's own pipes on Windows. Both ends must know it. */
  key?: string;
};

const KEEP_ALIVE_MS = 10_000;

export function socketLink(name: string, socket: Socket): Link {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
  return new StreamLink(name, socket, () => socket.destroy());
}

function socketOptions(endpoint: SocketEndpoint): { path: string } | { host: string; port: number } {
  return endpoint.kind === 'unix' ? { path: endpoint.path } : { host: endpoint.host, port: endpoint.port };
}

function notAllowed(name: string): DockError {
  return new DockError(
    'no-permission',
    `You are not allowed to use ${name}.`,
    'Check its permissions, or use another.',
  );
}

export function explainSocketError(error: unknown, name: string): DockError {
  if (error instanceof DockError) return error;
  switch ((error as NodeJS.ErrnoException).code) {
    case 'ECONNREFUSED':
      return new DockError(
        'connection-refused',
        `${name} refused the connection.`,
        'Check that the device is running, and that it listens at that address.',
        { cause: error },
      );
    case 'EADDRINUSE':
      return new DockError('port-busy', `Another program listens on ${name}.`, 'Stop it, or choose another port.', {
        cause: error,
      });
    case 'EACCES':
    case 'EPERM':
      return notAllowed(name);
    case 'ENOENT':
      return new DockError('no-device', `There is no socket at ${name}.`, 'Start the device, or check the path.', {
        cause: error,
      });
    default:
      return new DockError(
        'no-device',
        `${name} cannot be reached (${messageOf(error)}).`,
        'Check the address, and that this computer is on the same network.',
        { cause: error },
      );
  }
}

async function becomeReady(socket: Socket, endpoint: SocketEndpoint): Promise<void> {
  await once(socket, 'connect');
  if (endpoint.key === undefined) return;
  const name = portName(endpoint);
  // Where a pipe may not be written to, libuv opens it for reading and reports success. See `open_named_pipe` in
  // https://github.com/libuv/libuv/blob/v1.46.0/src/win/pipe.c
  if (!socket.writable) throw notAllowed(name);
  if (await exchangePasswords(socket, endpoint.key)) return;
  throw new DockError('connection-refused', `${name} has stopped, or another program has its pipe.`, 'Try again.');
}

/** The socket closes on an error. */
export async function connectSocket(endpoint: SocketEndpoint, wait: Wait): Promise<Socket> {
  const name = portName(endpoint);
  const socket = connect(socketOptions(endpoint));
  socket.on('error', () => socket.destroy());
  try {
    await within(becomeReady(socket, endpoint), wait, () => {
      const message = `${name} did not accept a connection within ${formatDuration(wait.timeoutMs)}.`;
      return new DockError('no-answer', message, 'Check the address, and that the device is powered.');
    });
    return socket;
  } catch (error) {
    socket.destroy();
    throw explainSocketError(error, name);
  }
}

export async function dial(endpoint: SocketEndpoint, wait: Wait): Promise<Link> {
  return socketLink(portName(endpoint), await connectSocket(endpoint, wait));
}

/** Starts a server, and returns where it really listens: port 0 picks a free one. */
export async function listen(server: Server, endpoint: SocketEndpoint): Promise<SocketEndpoint> {
  if (endpoint.key !== undefined) requirePassword(server, endpoint.key);
  try {
    await once(server.listen(socketOptions(endpoint)), 'listening');
    const isOpenPipe = process.platform === 'win32' && endpoint.kind === 'unix' && endpoint.key === undefined;
    if (isOpenPipe) await restrictToOwner(server, endpoint.path);
  } catch (error) {
    server.close();
    throw explainSocketError(error, portName(endpoint));
  }
  return endpoint.kind === 'unix' ? endpoint : { ...endpoint, port: (server.address() as AddressInfo).port };
}

/** Waits for one device to dial in. */
export async function accept(endpoint: SocketEndpoint, wait: Wait): Promise<Link> {
  const name = portName(endpoint);
  const arrival = deferred<Link>();
  const server = createServer((socket) => arrival.resolve(socketLink(name, socket)));
  server.maxConnections = 1;
  await listen(server, endpoint);
  try {
    return await within(arrival.promise, wait, () => {
      const message = `No device dialled in to ${name} within ${formatDuration(wait.timeoutMs)}.`;
      return new DockError('no-device', message, 'Check the address that the device dials, or give a longer timeout.');
    });
  } finally {
    server.close();
  }
}
