import type { Duplex } from 'node:stream';
import type { Endpoint } from '../../shared/address.ts';
import { deferred, throwIfCancelled, type Wait, within } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { formatDuration } from '../../shared/units.ts';

export type Receiver = (bytes: Uint8Array) => void | Promise<void>;

/**
 * An open, ordered connection to a device. Every transport gives one, and passes the same contract tests. Most carry a
 * stream of bytes. On USB and UDP, each write is one message, and so is each piece received.
 */
export interface Link {
  /** The port, for messages. */
  readonly name: string;
  /** Resolves when the link is closed, by either side, with the error to give anyone who still wanted it. */
  readonly closed: Promise<DockError>;
  /** What the user should know of this port, though it has opened. */
  readonly warnings?: readonly string[];
  /** Where the address could mean any of several devices, the address of the one that it led to. */
  readonly reached?: Endpoint;
  /** Starts delivery. Nothing that came earlier is lost, and reading pauses while the receiver's promise is pending. */
  receive(receiver: Receiver): void;
  /** Resolves once the system has taken the bytes. Cancelling ends the wait, but does not take the bytes back. */
  write(bytes: Uint8Array, wait: Wait): Promise<void>;
  /** Resolves once what was written has left this computer, where that can be known. What has not by then never does. */
  drain?(wait: Wait): Promise<void>;
  close(): Promise<void>;
  /** Resets the board by the port's control lines, where it has any. */
  pulseReset?(): Promise<void>;
}

export function linkLost(name: string): DockError {
  return new DockError(
    'link-lost',
    `The link to ${name} was lost.`,
    'Check that the device is powered and connected, then try again.',
  );
}

export function stalled(name: string, { timeoutMs }: Wait): DockError {
  return new DockError(
    'no-answer',
    `${name} took no data for ${formatDuration(timeoutMs)}.`,
    'The device has stopped reading. Restart it, then try again.',
  );
}

/** A link over a Node stream. `release` must make the stream emit `close`. */
export class StreamLink implements Link {
  private readonly ended = deferred<DockError>();
  private open = true;
  readonly closed = this.ended.promise;

  constructor(
    readonly name: string,
    private readonly stream: Duplex,
    private readonly release: () => void,
    private readonly explainEnd: () => DockError = () => linkLost(name),
  ) {
    stream.on('error', release);
    stream.once('close', () => {
      this.open = false;
      this.ended.resolve(explainEnd());
    });
  }

  receive(receiver: Receiver): void {
    this.stream.on('data', (bytes: Uint8Array) => {
      const busy = receiver(bytes);
      if (!busy) return;
      this.stream.pause();
      void busy.finally(() => this.stream.resume());
    });
  }

  async write(bytes: Uint8Array, wait: Wait): Promise<void> {
    throwIfCancelled(wait.signal);
    if (!this.open) throw this.explainEnd();
    const written = deferred();
    // A serial port that closes never calls back. See `_write` in
    // https://github.com/serialport/node-serialport/blob/v13.0.0/packages/stream/lib/index.ts
    const lose = (): void => written.reject(linkLost(this.name));
    this.stream.once('close', lose);
    this.stream.write(bytes, (error) => (error ? lose() : written.resolve()));
    try {
      await within(written.promise, wait, () => stalled(this.name, wait));
    } finally {
      this.stream.off('close', lose);
    }
  }

  async close(): Promise<void> {
    if (this.open) this.release();
    await this.closed;
  }
}
