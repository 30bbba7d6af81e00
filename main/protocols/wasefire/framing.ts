/** How messages are delimited: by a length on a socket, and in 64-byte packets on USB. */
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

const PACKET_BYTES = 64;
const CONTENT_BYTES = PACKET_BYTES - 1;
const [FIRST, LAST, SHORT] = [0x80, 0x40, 0x01];

function contentOf(packet: Uint8Array): Uint8Array {
  const header = packet[0] as number;
  if (![0, FIRST, LAST].includes(header & ~SHORT)) throw new FormatError('a USB packet has a bad header');
  if (!(header & SHORT)) return packet.subarray(1);
  const length = packet[CONTENT_BYTES] as number;
  if (length >= CONTENT_BYTES || packet.subarray(1 + length, CONTENT_BYTES).some(Boolean)) {
    throw new FormatError('a USB packet has a bad length');
  }
  return packet.subarray(1, 1 + length);
}

/** A message takes at least two packets, so that one left over from an earlier exchange can never pass for an answer. */
export class UsbFraming implements Framing {
  private readonly queue = new ByteQueue();
  /** Null between messages, when packets that are not a first are stale, and skipped. */
  private message: ByteQueue | null = null;

  encode(message: Uint8Array): Uint8Array {
    const count = Math.max(2, Math.ceil(message.length / CONTENT_BYTES));
    const packets = new Uint8Array(count * PACKET_BYTES);
    for (let index = 0; index < count; index++) {
      const content = message.subarray(index * CONTENT_BYTES, (index + 1) * CONTENT_BYTES);
      const packet = packets.subarray(index * PACKET_BYTES, (index + 1) * PACKET_BYTES);
      packet[0] =
        (index === 0 ? FIRST : 0) | (index === count - 1 ? LAST : 0) | (content.length < CONTENT_BYTES ? SHORT : 0);
      packet[CONTENT_BYTES] = content.length;
      packet.set(content, 1);
    }
    return packets;
  }

  *push(bytes: Uint8Array): Generator<Uint8Array> {
    this.queue.push(bytes);
    while (this.queue.size >= PACKET_BYTES) {
      const packet = this.queue.take(PACKET_BYTES);
      const [header, content] = [packet[0] as number, contentOf(packet)];
      if (header & FIRST) this.message = new ByteQueue();
      const { message } = this;
      if (!message) continue;
      checkLength(message.size + content.length);
      message.push(content);
      if (!(header & LAST)) continue;
      this.message = null;
      yield message.take(message.size);
    }
  }
}
