/** The link frame: `12 34`, a 16-bit type, a 32-bit length and a body. Big-endian, with no checksum or escaping. */
import { viewOf } from '../../../shared/bytes.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { ByteQueue } from '../../transports/byte-queue.ts';

export const FrameType = { request: 2, response: 3, install: 4 } as const;

const HEADER_BYTES = 8;
const SYNC = [0x12, 0x34] as const;
/** Those in use and those reserved. Any other number means that the sync bytes were a coincidence. */
const ASSIGNED_TYPES = [0, 1, 2, 3, 4, 30];

export interface Frame {
  type: number;
  body: Uint8Array;
}

export type StreamItem =
  ({ kind: 'frame' } & Frame) | { kind: 'noise'; bytes: Uint8Array } | { kind: 'oversized'; length: number };

export function encodeFrame({ type, body }: Frame): Uint8Array {
  const frame = new Uint8Array(HEADER_BYTES + body.length);
  frame.set(SYNC);
  viewOf(frame).setUint16(2, type);
  viewOf(frame).setUint32(4, body.length);
  frame.set(body, HEADER_BYTES);
  return frame;
}

/** Whether the bytes so far could start a header. */
function mayBeHeader(head: Uint8Array): boolean {
  // A byte that has not arrived yet is given a value that would fit.
  const [first, second = SYNC[1], typeHigh = 0, typeLow = 0] = head;
  return first === SYNC[0] && second === SYNC[1] && typeHigh === 0 && ASSIGNED_TYPES.includes(typeLow);
}

/** Finds the same frames however the stream is split. Every byte outside a frame is handed back as noise. */
export class FrameDecoder {
  private readonly queue = new ByteQueue();

  /** Whether it holds the start of a frame. */
  get waiting(): boolean {
    return this.queue.size > 0;
  }

  *push(bytes: Uint8Array): Generator<StreamItem> {
    this.queue.push(bytes);
    while (this.queue.size > 0) {
      const head = this.queue.peek(HEADER_BYTES);
      if (!mayBeHeader(head)) {
        yield this.skipToNextSync();
        continue;
      }
      if (head.length < HEADER_BYTES) return;
      const type = viewOf(head).getUint16(2);
      const length = viewOf(head).getUint32(4);
      if (length > LIMITS.frameBytes) {
        yield { kind: 'oversized', length };
        yield this.skipToNextSync();
        continue;
      }
      if (this.queue.size < HEADER_BYTES + length) return;
      yield { kind: 'frame', type, body: this.queue.take(HEADER_BYTES + length).subarray(HEADER_BYTES) };
    }
  }

  /** Gives up on a frame that never ended, and looks for frames in what it had swallowed. */
  *resync(): Generator<StreamItem> {
    while (this.queue.size > 0) {
      yield this.skipToNextSync();
      yield* this.push(this.queue.take(this.queue.size));
    }
  }

  private skipToNextSync(): StreamItem {
    const head = this.queue.peek(1);
    const next = head.indexOf(SYNC[0], 1);
    return { kind: 'noise', bytes: this.queue.take(next < 0 ? head.length : next) };
  }
}
