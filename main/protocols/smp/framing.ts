/** How packets travel on each kind of link, and what follows for their size and for sending one again. */
import { RawDecoder } from './raw-framing.ts';
import { type Decoded, encodeLines, encodeShortLines, LineDecoder } from './serial-framing.ts';

export interface Framing {
  readonly kind: 'datagram' | 'console' | 'raw';
  /** What a packet takes of the device's buffer, beside its own bytes. */
  readonly overheadBytes: number;
  readonly maxPacketBytes: number;
  /** The largest packet to try on a device that does not tell its buffer's size. */
  readonly blindPacketBytes: number;
  /** How long the line must be idle after a request that got no reply. */
  readonly resyncMs: number;
  /** The next step when nothing answers. */
  readonly silenceHint: string;
  /** The pieces to write. */
  encode(packet: Uint8Array, inShortLines: boolean): Uint8Array[];
  decode(bytes: Uint8Array): Decoded;
  /** Ends a packet that has stopped short, where the next would not. */
  flush?(): Decoded;
}

/** What any build takes. */
const SMALL_PACKET_BYTES = 128;
const MAX_STREAM_PACKET_BYTES = 16384;
const CHECK_SERVER = 'and that its firmware has an SMP server on this link.';

export function datagramFraming(): Framing {
  return {
    kind: 'datagram',
    overheadBytes: 0,
    // What fits an IPv6 datagram on Ethernet.
    maxPacketBytes: 1452,
    blindPacketBytes: SMALL_PACKET_BYTES,
    resyncMs: 0,
    silenceHint: `Check the address, ${CHECK_SERVER}`,
    encode: (packet) => [packet],
    decode: (bytes) => ({ packets: [bytes], log: new Uint8Array() }),
  };
}

export function consoleFraming(): Framing {
  const lines = new LineDecoder();
  return {
    kind: 'console',
    // The frame's length and CRC.
    overheadBytes: 4,
    maxPacketBytes: MAX_STREAM_PACKET_BYTES,
    // MCUboot's recovery has 1024 bytes by default, and a frame that is too long is only dropped. See
    // `BOOT_SERIAL_MAX_RECEIVE_SIZE` in
    // https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/zephyr/Kconfig.serial_recovery
    blindPacketBytes: 1020,
    resyncMs: 0,
    silenceHint: `Check the address and the baud rate, ${CHECK_SERVER} If it is built for raw UART framing, start the address with smp+raw+ in place of smp+.`,
    encode: (packet, inShortLines) => (inShortLines ? encodeShortLines(packet) : encodeLines(packet)),
    decode: (bytes) => lines.push(bytes),
  };
}

export function rawFraming(): Framing {
  const decoder = new RawDecoder();
  return {
    kind: 'raw',
    overheadBytes: 0,
    maxPacketBytes: MAX_STREAM_PACKET_BYTES,
    // The rest of a packet that is too long would be read as requests.
    blindPacketBytes: SMALL_PACKET_BYTES,
    // A device drops half a packet only after 3 s without a byte: BOOT_SERIAL_RAW_PROTOCOL_INPUT_TIMEOUT_MS in
    // https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/zephyr/Kconfig.serial_recovery
    resyncMs: 3300,
    silenceHint: `Check the address and the baud rate, ${CHECK_SERVER} Unless it is built for raw UART framing, start the address with smp+ in place of smp+raw+.`,
    encode: (packet) => [packet],
    decode: (bytes) => decoder.push(bytes),
    flush: () => decoder.flush(),
  };
}
