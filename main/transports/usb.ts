/**
 * A link of whole messages to a Wasefire device on USB.
 *
 * A transfer ends only when it completes or runs out of time, and one that runs out may have moved a packet without
 * saying so. So nothing is ever sent again, and no message is continued across such a transfer. The device never speaks
 * first, so we read in earnest only while an answer is due, and for so long that it does not meet the limit.
 */
import { portName } from '../../shared/address.ts';
import { cancellable, deferred, sleep, TaskQueue, throwIfCancelled, type Wait, within } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { type Link, linkLost, type Receiver, stalled } from './link.ts';
import { findOne, type UsbEndpoint } from './usb-bus.ts';
import { explainUsbError } from './usb-errors.ts';
import { type BulkInterface, claimInterface } from './usb-interface.ts';
import { encodePackets, PACKET_BYTES, PacketDecoder, PacketError } from './usb-packets.ts';

/** While no answer is due, a short read of the endpoint shows whether the device is still there. */
const POLL_READ_MS = 10;
const POLL_INTERVAL_MS = 200;
/** The device stays claimed until a read has ended, so a long wait is made of several. */
const LONGEST_READ_MS = 5000;
const MAX_STALE_PACKETS = 1024;
/**
 * Linux limits how much all programs together have in flight. See `usbfs_memory_mb` in
 * https://github.com/torvalds/linux/blob/007bab91324e/drivers/usb/core/devio.c
 */
const TRANSFER_BYTES = 256 * PACKET_BYTES;

class UsbLink implements Link {
  readonly closed: Promise<DockError>;
  private readonly decoder = new PacketDecoder();
  private readonly receiver = deferred<Receiver>();
  /** Writes and polls take turns, so that no poll is under way when an answer becomes due. */
  private readonly turns = new TaskQueue();
  /** Its reason is the error that ended the link. */
  private readonly ending = new AbortController();
  private requestSent = new AbortController();
  private answersDue = 0;

  constructor(
    readonly name: string,
    readonly reached: UsbEndpoint,
    private readonly usb: BulkInterface,
    private answerTimeoutMs: number,
  ) {
    this.closed = this.readUntilEnded().then(async () => {
      await this.turns.idle();
      await usb.release().catch(() => {});
      return this.ending.signal.reason;
    });
  }

  receive(receiver: Receiver): void {
    this.receiver.resolve(receiver);
  }

  async write(message: Uint8Array, wait: Wait): Promise<void> {
    throwIfCancelled(wait.signal);
    const sending = this.turns.run(() => this.send(message, wait));
    await within(this.whileOpen(sending), wait, () => stalled(this.name, wait));
  }

  /** If an answer is due, this waits for the read that is under way. */
  async close(): Promise<void> {
    this.end();
    await this.closed;
  }

  private end(cause?: unknown): void {
    if (cause instanceof PacketError) {
      const message = `${this.name} does not speak Wasefire's protocol: ${cause.message}.`;
      this.ending.abort(new DockError('bad-reply', message, 'Restart the device.', { cause }));
    }
    this.ending.abort(linkLost(this.name));
    this.requestSent.abort();
  }

  private whileOpen<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.ending;
    return cancellable(work, signal).catch((error) => Promise.reject(signal.aborted ? signal.reason : error));
  }

  /** A message that stalls is given up. The device drops its part when the next one starts. */
  private async send(message: Uint8Array, wait: Wait): Promise<void> {
    const packets = encodePackets(message);
    for (let at = 0; at < packets.length; at += TRANSFER_BYTES) {
      this.ending.signal.throwIfAborted();
      const part = packets.subarray(at, at + TRANSFER_BYTES);
      const isSent = await this.usb.sendPackets(part, wait.timeoutMs).catch((error) => this.end(error));
      if (!isSent) throw stalled(this.name, wait);
    }
    this.answerTimeoutMs = wait.timeoutMs;
    this.answersDue++;
    this.requestSent.abort();
  }

  private async readUntilEnded(): Promise<void> {
    try {
      while (!this.ending.signal.aborted) {
        const packet = await (this.isAnswerDue() ? this.awaitPacket() : this.idle());
        const message = packet && this.decoder.push(packet);
        if (!message) continue;
        this.answersDue = Math.max(0, this.answersDue - 1);
        await this.whileOpen(this.receiver.promise.then((receiver) => receiver(message)));
      }
    } catch (error) {
      this.end(error);
    }
  }

  private isAnswerDue(): boolean {
    return this.answersDue > 0 || this.decoder.isInsideMessage;
  }

  private async awaitPacket(): Promise<Uint8Array | null> {
    const awaited = this.answersDue;
    for (let leftMs = this.answerTimeoutMs; leftMs > 0 && !this.ending.signal.aborted; leftMs -= LONGEST_READ_MS) {
      const packet = await this.usb.receivePacket(Math.min(leftMs, LONGEST_READ_MS));
      if (packet) return packet;
      this.decoder.abandonMessage();
    }
    this.answersDue -= awaited;
    return null;
  }

  private async idle(): Promise<Uint8Array | null> {
    this.requestSent = new AbortController();
    await sleep(POLL_INTERVAL_MS, this.requestSent.signal);
    if (this.isAnswerDue()) return null;
    return this.turns.run(() =>
      this.isAnswerDue() || this.ending.signal.aborted ? null : this.usb.receivePacket(POLL_READ_MS),
    );
  }
}

/** An answer that an earlier program gave up waiting for is still on the device. */
async function dropStalePackets(usb: BulkInterface): Promise<BulkInterface> {
  try {
    for (let count = 0; count < MAX_STALE_PACKETS; count++) if (!(await usb.receivePacket(POLL_READ_MS))) break;
    return usb;
  } catch (error) {
    await usb.release();
    throw error;
  }
}

export async function openUsb(endpoint: UsbEndpoint, wait: Wait): Promise<Link> {
  const name = portName(endpoint);
  const found = await findOne(endpoint);
  const claiming = claimInterface(found).then(dropStalePackets);
  const late = (): DockError => new DockError('no-answer', `${name} did not open in time.`, 'Plug it in again.');
  try {
    return new UsbLink(name, found.endpoint, await within(claiming, wait, late), wait.timeoutMs);
  } catch (error) {
    void claiming.then((usb) => usb.release()).catch(() => {});
    throw await explainUsbError(error, found);
  }
}
