/** Messages on the core's socket: a 32-bit length, then CBOR. */
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { viewOf } from '../../../shared/bytes.ts';
import { decodeMessage, encodeMessage } from '../../../shared/rpc/wire.ts';
import { productPath } from '../../store/paths.ts';
import { ByteQueue } from '../../transports/byte-queue.ts';

const LENGTH_BYTES = 4;

/** The core's first message, which names its build. A client that gets none has reached a core that was just closing. */
export function greeting(): string {
  return `wasmdock ${readFileSync(productPath('dist', 'build-id'), 'utf8')}`;
}

/**
 * A client's last message. It then waits for the core to close the socket. It cannot half-close it and wait: a Windows
 * pipe has no such state, and libuv closes it whole soon after. See `eof_timer_cb` in
 * https://github.com/libuv/libuv/blob/v1.x/src/win/pipe.c
 */
export const FAREWELL = 'farewell';

export function sendMessage(socket: Socket, message: unknown): void {
  if (!socket.writable) return;
  const body = encodeMessage(message);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUint32BE(body.length);
  socket.write(length);
  socket.write(body);
}

export function onMessage(socket: Socket, listener: (message: unknown) => void): void {
  const queue = new ByteQueue();
  socket.on('data', (bytes) => {
    queue.push(bytes);
    while (queue.size >= LENGTH_BYTES) {
      const size = LENGTH_BYTES + viewOf(queue.peek(LENGTH_BYTES)).getUint32(0);
      if (queue.size < size) return;
      listener(decodeMessage(queue.take(size).subarray(LENGTH_BYTES)));
    }
  });
}
