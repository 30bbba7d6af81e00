/** SMP on a console: base64 lines behind a two-byte marker, among the log's own text. */
import { concatBytes } from '../../../shared/bytes.ts';

const FIRST = '\x06\x09';
const NEXT = '\x04\x14';
// biome-ignore lint/suspicious/noControlCharactersInRegex: the markers are control characters
const MARKED_LINE = /(\x06\x09|\x04\x14)([A-Za-z0-9+/=]*)(\r?\n|\r?$)?|[\x06\x04]$/g;
/** 124 characters, which with the marker and the line feed is the 127 bytes that a device takes. */
const LINE_BYTES = 93;
/** The same for a line buffer of 64 bytes. */
const SHORT_LINE_BYTES = 45;
const MAX_LINE_LENGTH = 100_000;
/** A frame is a length, the packet and a CRC. */
const LENGTH_BYTES = 2;
const CRC_BYTES = 2;

export interface Decoded {
  packets: Uint8Array[];
  log: Uint8Array;
}

/** CRC-16/XMODEM. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

function linesOf(packet: Uint8Array, lineBytes: number): Uint8Array[] {
  const length = packet.length + CRC_BYTES;
  const crc = crc16(packet);
  const frame = Buffer.from(concatBytes([[length >> 8, length], packet, [crc >> 8, crc]]));
  return Array.from({ length: Math.ceil(frame.length / lineBytes) }, (_, index) =>
    Buffer.from(`${index ? NEXT : FIRST}${frame.toString('base64', index * lineBytes, (index + 1) * lineBytes)}\n`),
  );
}

export function encodeLines(packet: Uint8Array): Uint8Array[] {
  return linesOf(packet, LINE_BYTES);
}

export function encodeShortLines(packet: Uint8Array): Uint8Array[] {
  return linesOf(packet, SHORT_LINE_BYTES);
}

/** Parts a stream into packets and log text. A line of the log may fall between two lines of a packet. */
export class LineDecoder {
  private unfinished = '';
  private frame: Buffer | null = null;

  push(bytes: Uint8Array): Decoded {
    const text = this.unfinished + Buffer.from(bytes).toString('latin1');
    const packets: Uint8Array[] = [];
    this.unfinished = '';
    const log = text.replace(
      MARKED_LINE,
      (whole: string, marker: string | undefined, base64: string, ending: string | undefined, at: number) => {
        if (ending?.endsWith('\n')) packets.push(...this.addLine(marker === FIRST, Buffer.from(base64, 'base64')));
        else if (at + whole.length === text.length && whole.length < MAX_LINE_LENGTH) this.unfinished = whole;
        else return whole;
        return '';
      },
    );
    return { packets, log: Buffer.from(log, 'latin1') };
  }

  private addLine(isFirst: boolean, part: Buffer): Uint8Array[] {
    const earlier = this.frame;
    this.frame = null;
    let frame = part;
    if (!isFirst) {
      if (!earlier) return [];
      frame = Buffer.concat([earlier, part]);
    }
    const end = frame.length >= LENGTH_BYTES ? LENGTH_BYTES + frame.readUInt16BE(0) : Infinity;
    if (frame.length < end) {
      this.frame = frame;
      return [];
    }
    if (frame.length > end || end < LENGTH_BYTES + CRC_BYTES) return [];
    // With its own CRC behind it, a packet's CRC is 0.
    const isIntact = crc16(frame.subarray(LENGTH_BYTES)) === 0;
    return isIntact ? [frame.subarray(LENGTH_BYTES, -CRC_BYTES)] : [];
  }
}
