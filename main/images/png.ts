import { crc32, deflateSync } from 'node:zlib';
import type { Pixels } from '../../shared/model/board.ts';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const BITS_PER_CHANNEL = 8;
const RGBA = 6;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUint32BE(value);
  return bytes;
}

function chunk(type: string, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...parts]);
  return Buffer.concat([word(body.length - type.length), body, word(crc32(body))]);
}

export function encodePng({ width, height, rgba }: Pixels): Uint8Array {
  // Each row starts with its filter, which is none.
  const rows = Array.from({ length: height }, (_, y) => [
    Buffer.of(0),
    rgba.subarray(4 * width * y, 4 * width * (y + 1)),
  ]);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', word(width), word(height), Buffer.of(BITS_PER_CHANNEL, RGBA, 0, 0, 0)),
    chunk('IDAT', deflateSync(Buffer.concat(rows.flat()))),
    chunk('IEND'),
  ]);
}
