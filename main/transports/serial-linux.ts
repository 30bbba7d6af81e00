/**
 * serialport's binding for Linux, with our own open, control lines and close. Its own, in 13.0.0's
 * https://github.com/serialport/bindings-cpp/blob/v13.0.0/src/serialport_unix.cpp
 * - throws away what the board has already sent, and changes the settings before it knows that the port is free;
 * - never clears `HUPCL`, so that DTR falls at each close, and its rise at the next open resets an Arduino;
 * - moves no control line unless it can clear a break first, which many CDC-ACM devices refuse;
 * - waits 30 s in `close` for bytes that nobody reads.
 */
import { close, constants, open, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { type LinuxOpenOptions, LinuxPortBinding, type SetOptions } from '@serialport/bindings-cpp';
import { TaskQueue } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { Libc } from '../system/libc.ts';
import {
  baudRateIn,
  type LineFormat,
  rawTermios,
  TCGETS2,
  TCSETS2,
  TERMIOS_BYTES,
  TIOCM_DTR,
  TIOCM_RTS,
  TIOCMSET,
  TIOCOUTQ,
  turnsReturnsIntoLineFeeds,
} from '../system/termios.ts';
import { wireTimeMs } from './wire-time.ts';

/** The size of the kernel's input buffer for a terminal. */
const TTY_BUFFER_BYTES = 4096;
/** What an adapter can hold of its own, which the kernel does not count as unsent. */
const ADAPTER_FIFO_BYTES = 256;
const LINGER_MS = 500;
/** Further apart than this, two UARTs do not understand each other. */
const BAUD_TOLERANCE = 0.05;

/**
 * A port that was just plugged in is a terminal for people until its first settings arrive, and by then has turned each
 * CR into LF. Where line feeds then come only in pairs, they were CR LF.
 */
export function restoreLineEndings(early: Buffer): Buffer {
  const text = early.toString('latin1');
  const converted = /(?<![\r\n])\n+/g;
  const arePairs = (text.match(converted) ?? []).every((run) => run.length % 2 === 0);
  if (!arePairs) return early;
  const restored = text.replace(converted, (run) => '\r\n'.repeat(run.length / 2));
  return Buffer.from(restored, 'latin1');
}

function readWaiting(fd: number): Buffer {
  const buffer = Buffer.alloc(TTY_BUFFER_BYTES);
  try {
    return buffer.subarray(0, readSync(fd, buffer));
  } catch {
    // Nothing waits. If the port has gone instead, the next read says so.
    return buffer.subarray(0, 0);
  }
}

class LinuxPort extends LinuxPortBinding {
  private readonly closing = new AbortController();
  private readonly drains = new TaskQueue();

  constructor(
    private readonly libc: Libc,
    private readonly file: number,
    options: Required<LinuxOpenOptions>,
    private early: Buffer,
  ) {
    super(file, options);
  }

  override async read(buffer: Buffer, offset: number, length: number): Promise<{ buffer: Buffer; bytesRead: number }> {
    if (this.early.length === 0) return this.readAll(buffer, offset, length);
    const bytesRead = this.early.copy(buffer, offset, 0, length);
    this.early = this.early.subarray(bytesRead);
    return { buffer, bytesRead };
  }

  /** A read gives one buffer of the kernel's. In a flood more waits behind it, and costs less to handle together. */
  private async readAll(
    buffer: Buffer,
    offset: number,
    length: number,
  ): Promise<{ buffer: Buffer; bytesRead: number }> {
    let { bytesRead } = await super.read(buffer, offset, length);
    let last = bytesRead;
    while (this.isOpen && last >= TTY_BUFFER_BYTES / 2 && length - bytesRead >= TTY_BUFFER_BYTES) {
      last = readWaiting(this.file).copy(buffer, offset + bytesRead);
      bytesRead += last;
    }
    return { buffer, bytesRead };
  }

  override set({ dtr, rts }: SetOptions): Promise<void> {
    const lines = Buffer.alloc(4);
    lines.writeUint32LE((dtr ? TIOCM_DTR : 0) | (rts ? TIOCM_RTS : 0));
    return this.libc.ioctl(this.file, TIOCMSET, lines);
  }

  override async drain(): Promise<void> {
    if (!(await this.drains.run(() => this.awaitDrained()))) throw new Error('The port was closed');
  }

  /**
   * `tcdrain` also ends, as if all were well, when the port is unplugged. A board may leave the bus because of what it
   * was sent, so the bytes count as lost only if they had been waiting for longer than they need.
   */
  private async awaitDrained(): Promise<boolean> {
    const dueAt = performance.now() + (await this.timeToEmptyMs());
    if (!(await this.libc.callUntil('tcdrain', this.file, this.closing.signal))) return false;
    if (performance.now() < dueAt) return true;
    return this.libc.ioctl(this.file, TCGETS2, Buffer.alloc(TERMIOS_BYTES)).then(
      () => true,
      () => false,
    );
  }

  private async timeToEmptyMs(): Promise<number> {
    const unsent = Buffer.alloc(4);
    await this.libc.ioctl(this.file, TIOCOUTQ, unsent).catch(() => {});
    return LINGER_MS + wireTimeMs(unsent.readUint32LE() + ADAPTER_FIFO_BYTES, this.openOptions.baudRate);
  }

  /** Bytes that are still leaving get the time that they need on the wire. */
  override async close(): Promise<void> {
    this.poller.stop();
    this.poller.destroy();
    this.fd = null;
    this.closing.abort();
    await this.drains.idle();
    await this.libc.callUntil('close', this.file, AbortSignal.timeout(await this.timeToEmptyMs()));
  }
}

/** A driver that cannot do a rate picks another, and reports success. */
async function checkBaudRate(libc: Libc, fd: number, { path, baudRate }: LinuxOpenOptions): Promise<void> {
  const termios = Buffer.alloc(TERMIOS_BYTES);
  await libc.ioctl(fd, TCGETS2, termios);
  const actual = baudRateIn(termios);
  if (Math.abs(actual - baudRate) <= baudRate * BAUD_TOLERANCE) return;
  const message = `${path} cannot run at ${baudRate} baud: its driver chose ${actual}.`;
  throw new DockError('unsupported', message, 'Give a rate that the adapter has.');
}

export async function openLinuxPort(libc: Libc, options: LinuxOpenOptions): Promise<LinuxPortBinding> {
  const fd = await promisify(open)(options.path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  try {
    // The same lock as serialport's, pyserial's and picocom's.
    if (!libc.tryLock(fd)) throw new Error('Cannot lock port');
    const before = Buffer.alloc(TERMIOS_BYTES);
    await libc.ioctl(fd, TCGETS2, before);
    await libc.ioctl(fd, TCSETS2, rawTermios(before, options as LineFormat));
    const early = turnsReturnsIntoLineFeeds(before) ? restoreLineEndings(readWaiting(fd)) : Buffer.alloc(0);
    await checkBaudRate(libc, fd, options);
    return new LinuxPort(libc, fd, options as Required<LinuxOpenOptions>, early);
  } catch (error) {
    await promisify(close)(fd);
    throw error;
  }
}
