import type { Socket } from 'node:dgram';
import { Duplex } from 'node:stream';

const MAX_WAITING_DATAGRAMS = 10_000;

/** Each piece is one datagram. What is written to a socket that has no peer goes nowhere. */
export function datagramStream(socket: Socket, hasPeer: boolean): Duplex {
  const stream = new Duplex({
    objectMode: true,
    read: () => {},
    write(bytes, _encoding, done) {
      if (hasPeer) socket.send(bytes);
      done();
    },
    destroy: (_error, done) => void socket.close(() => done(null)),
  });
  // A sender of datagrams cannot be made to wait.
  socket.on('message', (bytes) => {
    if (stream.readableLength < MAX_WAITING_DATAGRAMS) stream.push(bytes);
  });
  socket.on('error', () => stream.destroy());
  return stream;
}
