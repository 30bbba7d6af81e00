import { NO_BYTES, toHex } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Port, PortName } from '../../../shared/model/board.ts';
import { formatBytes } from '../../../shared/units.ts';
import { ByteQueue } from '../../transports/byte-queue.ts';

const KEPT_OUTPUT_BYTES = 8192;
const MAX_UNREAD_BYTES = 1024 * 1024;

/** A UART or USB port whose far end is the user, who takes every byte at once. */
export class SerialPort {
  private readonly input = new ByteQueue();
  private output = NO_BYTES;
  private written = 0;

  constructor(readonly name: PortName) {}

  get unread(): number {
    return this.input.size;
  }

  receive(bytes: Uint8Array): void {
    if (this.unread + bytes.length > MAX_UNREAD_BYTES) {
      throw new DockError(
        'too-large',
        `${this.name} holds at most ${formatBytes(MAX_UNREAD_BYTES)} of unread bytes.`,
        'Let the applet read first.',
      );
    }
    if (bytes.length > 0) this.input.push(bytes);
  }

  /** Returns how many bytes it filled. */
  read(into: Uint8Array): number {
    const bytes = into.length > 0 ? this.input.take(into.length) : NO_BYTES;
    into.set(bytes);
    return bytes.length;
  }

  write(bytes: Uint8Array): void {
    this.output = Buffer.concat([this.output, bytes]).subarray(-KEPT_OUTPUT_BYTES);
    this.written += bytes.length;
  }

  state(): Port {
    return { name: this.name, output: toHex(this.output), written: this.written, unread: this.unread };
  }
}
