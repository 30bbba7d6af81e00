import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type Endpoint, portName } from '../../shared/address.ts';
import { deferred, throwIfCancelled, type Wait, within } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { type Link, linkLost } from './link.ts';
import { explainSocketError } from './socket.ts';

/** Each write is one datagram, and each piece received is one. Either may be lost: retrying is the protocol's job. */
export async function openUdp(endpoint: Endpoint & { kind: 'udp' }, wait: Wait): Promise<Link> {
  const name = portName(endpoint);
  const socket = createSocket(endpoint.host.includes(':') ? 'udp6' : 'udp4');
  const ended = deferred<DockError>();
  let open = true;
  const end = (error: DockError): void => {
    if (open) socket.close(() => ended.resolve(error));
    open = false;
  };
  // The system reports here that nothing listens on the port.
  socket.on('error', (error) => end(explainSocketError(error, name)));
  try {
    socket.connect(endpoint.port, endpoint.host);
    await within(
      once(socket, 'connect'),
      wait,
      () => new DockError('no-answer', `${name} was not found in time.`, 'Check the address.'),
    );
  } catch (error) {
    end(linkLost(name));
    throw explainSocketError(error, name);
  }
  return {
    name,
    closed: ended.promise,
    receive: (receiver) => void socket.on('message', (bytes) => void receiver(bytes)),
    async write(bytes, { signal }) {
      throwIfCancelled(signal);
      if (!open) throw await ended.promise;
      socket.send(bytes);
    },
    async close() {
      end(linkLost(name));
      await ended.promise;
    },
  };
}
