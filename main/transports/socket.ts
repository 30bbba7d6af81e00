import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { type Endpoint, portName } from '../../shared/address.ts';
import { deferred, type Wait, within } from '../../shared/async.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { formatDuration } from '../../shared/units.ts';
import { type Link, StreamLink } from './link.ts';

export type SocketEndpoint = Extract<Endpoint, { kind: 'tcp' | 'listen' | 'unix' }>;

const KEEP_ALIVE_MS = 10_000;

export function socketLink(name: string, socket: Socket): Link {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
  return new StreamLink(name, socket, () => socket.destroy());
}

function socketOptions(endpoint: SocketEndpoint): { path: string } | { host: string; port: number } {
  return endpoint.kind === 'unix' ? { path: endpoint.path } : { host: endpoint.host, port: endpoint.port };
}

export function explainSocketError(error: unknown, name: string): DockError {
  if (error instanceof DockError) return error;
  switch ((error as NodeJS.ErrnoException).code) {
    case 'ECONNREFUSED':
      return new DockError(
        'connection-refused',
        `${name} refused the connection.`,
        'Check that the device is running, and that it listens at that address.',
      );
    case 'EADDRINUSE':
      return new DockError('port-busy', `Another program listens on ${name}.`, 'Stop it, or choose another port.');
    case 'EACCES':
      return new DockError(
        'no-permission',
        `You are not allowed to use ${name}.`,
        'Check its permissions, or use another.',
      );
    case 'ENOENT':
      return new DockError('no-device', `There is no socket at ${name}.`, 'Start the device, or check the path.');
    default:
      return new DockError(
        'no-device',
        `${name} cannot be reached (${messageOf(error)}).`,
        'Check the address, and that this computer is on the same network.',
      );
  }
}

export async function dial(endpoint: SocketEndpoint, wait: Wait): Promise<Link> {
  const name = portName(endpoint);
  const socket = connect(socketOptions(endpoint));
  const link = socketLink(name, socket);
  try {
    await within(once(socket, 'connect'), wait, () => {
      const message = `${name} did not accept a connection within ${formatDuration(wait.timeoutMs)}.`;
      return new DockError('no-answer', message, 'Check the address, and that the device is powered.');
    });
    return link;
  } catch (error) {
    socket.destroy();
    throw explainSocketError(error, name);
  }
}

/** Starts a server, and returns where it really listens: port 0 picks a free one. */
export async function listen(server: Server, endpoint: SocketEndpoint): Promise<SocketEndpoint> {
  try {
    await once(server.listen(socketOptions(endpoint)), 'listening');
  } catch (error) {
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
