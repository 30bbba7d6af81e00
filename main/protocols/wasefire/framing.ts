/**
 * How messages are delimited on a link.
 * https://github.com/google/wasefire/blob/9baa260c/crates/protocol-tokio/src/common.rs
 */
import { concatBytes, viewOf } from '../../../shared/bytes.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { formatBytes } from '../../../shared/units.ts';
import { ByteQueue } from '../../transports/byte-queue.ts';
import { FormatError } from '../../wasm/reader.ts';

/** One for each connection. */
export interface Framing {
  encode(message: Uint8Array): Uint8Array;
  /** Takes the stream in pieces of any size. After a `FormatError`, the link has to be opened again. */
  push(bytes: Uint8Array): Iterable<Uint8Array>;
}

function checkLength(length: number): void {
  if (length <= LIMITS.frameBytes) return;
  throw new FormatError(`a message of ${formatBytes(length)} is past the limit of ${formatBytes(LIMITS.frameBytes)}`);
}

const LENGTH_BYTES = 4;

export class SocketFraming implements Framing {
  private readonly queue = new ByteQueue();

  encode(message: Uint8Array): Uint8Array {
    const frame = concatBytes([new Uint8Array(LENGTH_BYTES), message]);
    viewOf(frame).setUint32(0, message.length);
    return frame;
  }

  *push(bytes: Uint8Array): Generator<Uint8Array> {
    const { queue } = this;
    queue.push(bytes);
    while (queue.size >= LENGTH_BYTES) {
      const length = viewOf(queue.peek(LENGTH_BYTES)).getUint32(0);
      checkLength(length);
      if (queue.size < LENGTH_BYTES + length) return;
      yield queue.take(LENGTH_BYTES + length).subarray(LENGTH_BYTES);
    }
  }
}

/** For a link that carries whole messages, as USB's does. */
export const NO_FRAMING: Framing = {
  encode: (message) => message,
  push: (message) => [message],
};
