import { createHash } from 'node:crypto';
import { deferred, sleep, throwIfCancelled, type Wait } from '../../../shared/async.ts';
import { toHex } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { SmpConnection } from './connection.ts';
import { SmpRefusal } from './errors.ts';
import { type Body, type Command, encodePacket } from './packet.ts';

/** What any build takes, if it does not say. */
const SMALL_PACKET_BYTES = 128;
/** What fits an IPv6 datagram on Ethernet. */
const MAX_DATAGRAM_BYTES = 1452;
const MAX_PACKET_BYTES = 16384;
/** The frame's length and CRC count against a console's buffer. */
const FRAME_BYTES = 4;
/** The first chunk may erase the slot. */
const ERASE_TIMEOUT_MS = 40_000;
const MAX_REPLIES_WITHOUT_PROGRESS = 5;
const MAX_RESTARTS = 3;
const BANNER = /\*\*\* Booting (Zephyr|nRF Connect)/;
/** With no banner, a boot is taken to be over when the log has been quiet for this long. */
const QUIET_MS = 2000;
const MAX_BOOT_MS = 10_000;

export interface SlotState {
  image: number;
  slot: number;
  version: string;
  hash: string;
  active: boolean;
  confirmed: boolean;
  pending: boolean;
}

function listIn(value: unknown): Body[] {
  return Array.isArray(value) ? value.filter((item) => item?.constructor === Object) : [];
}

/** A device's firmware slots. Whatever it answers is untrusted, and is read into plain types. */
export class SmpClient extends SmpConnection {
  async slots(wait: Wait): Promise<SlotState[]> {
    return listIn((await this.call('read', 'state', {}, wait)).images).map(
      ({ image, slot, version, hash, active, confirmed, pending }) => ({
        image: Number(image ?? 0),
        slot: Number(slot),
        version: typeof version === 'string' ? version : '',
        hash: hash instanceof Uint8Array ? toHex(hash) : '',
        active: active === true,
        confirmed: confirmed === true,
        pending: pending === true,
      }),
    );
  }

  /** MCUboot's upgrade mode. Null if the device does not tell. */
  async mode(wait: Wait): Promise<number | null> {
    const { mode } = await this.optional('bootloader', { query: 'mode' }, wait);
    return typeof mode === 'number' && mode >= 0 ? mode : null;
  }

  /** The smaller of an image's slots. Null if the device does not tell. */
  async slotBytes(image: number, wait: Wait): Promise<number | null> {
    const own = listIn((await this.optional('slotInfo', {}, wait)).images).find((each) => (each.image ?? 0) === image);
    const sizes = listIn(own?.slots).flatMap(({ size }) => (typeof size === 'number' ? [size] : []));
    return sizes.length > 0 ? Math.min(...sizes) : null;
  }

  /** Goes on from wherever the device says that it is, which resumes an upload of the same file. */
  async upload(image: number, bytes: Uint8Array, wait: Wait, onProgress: (sent: number) => void): Promise<void> {
    const packetBytes = await this.packetBytes(wait);
    const first = { image, len: bytes.length, sha: createHash('sha256').update(bytes).digest() };
    for (let [offset, stalls, restarts] = [0, 0, 0]; offset < bytes.length; ) {
      const fields = { ...(offset === 0 && first), off: offset };
      const empty = encodePacket({
        op: 0,
        version: 1,
        group: 0,
        id: 0,
        sequence: 0,
        body: { ...fields, data: new Uint8Array() },
      });
      // The data's own length takes up to two more bytes.
      const data = bytes.subarray(offset, offset + Math.max(32, packetBytes - empty.length - 2));
      const patience = offset === 0 ? { ...wait, timeoutMs: Math.max(wait.timeoutMs, ERASE_TIMEOUT_MS) } : wait;
      const { off, match } = await this.call('write', 'upload', { ...fields, data }, patience);
      if (match === false)
        throw new DockError('bad-reply', 'The device says that what it received is not what was sent.', 'Try again.');
      const next =
        Number.isInteger(off) && (off as number) >= 0 && (off as number) <= bytes.length ? (off as number) : offset;
      stalls = next === offset ? stalls + 1 : 0;
      if (next < offset) restarts++;
      if (stalls > MAX_REPLIES_WITHOUT_PROGRESS || restarts > MAX_RESTARTS)
        throw new DockError(
          'bad-reply',
          `The upload makes no progress: the device keeps asking for byte ${next}.`,
          'Close any other tool that is uploading, and check that the device is not resetting.',
        );
      offset = next;
      onProgress(offset);
    }
  }

  /** Has it boot once, at the next reset. */
  async markForTest(hash: string, wait: Wait): Promise<void> {
    await this.call('write', 'state', { hash: Buffer.from(hash, 'hex'), confirm: false }, wait);
  }

  /** Makes a running image permanent. With no hash, that is image 0. */
  async confirm(hash: string | null, wait: Wait): Promise<void> {
    await this.call('write', 'state', { ...(hash && { hash: Buffer.from(hash, 'hex') }), confirm: true }, wait);
  }

  /**
   * A second reset would revert the image that the first put on trial, so it is never sent twice. On a console it then
   * waits for the boot: bytes that arrive while the boot loader runs can jam the UART, as they do QEMU's.
   */
  async reset(wait: Wait): Promise<void> {
    const [booted, askedAt] = [deferred(), performance.now()];
    let [tail, heardAt] = ['', askedAt];
    const stopListening = this.logged.on((log) => {
      [tail, heardAt] = [tail.slice(-80) + Buffer.from(log).toString('latin1'), performance.now()];
      if (BANNER.test(tail)) booted.resolve();
    });
    try {
      await this.call('write', 'reset', {}, { ...wait, once: true });
      const isOver = Promise.race([booted.promise, this.link.closed]).then(() => true);
      const isBusy = (): boolean => performance.now() < Math.min(heardAt + QUIET_MS, askedAt + MAX_BOOT_MS);
      while (this.isConsole && isBusy() && !(await Promise.race([isOver, sleep(100)]))) throwIfCancelled(wait.signal);
    } finally {
      stopListening();
    }
  }

  private async packetBytes(wait: Wait): Promise<number> {
    const { buf_size: size } = await this.optional('parameters', {}, wait);
    const buffer = typeof size === 'number' ? size - FRAME_BYTES : SMALL_PACKET_BYTES;
    return Math.min(buffer, this.isConsole ? MAX_PACKET_BYTES : MAX_DATAGRAM_BYTES);
  }

  /** Any command may be compiled out. */
  private optional(command: Command, body: Body, wait: Wait): Promise<Body> {
    return this.call('read', command, body, wait).catch((error) =>
      error instanceof SmpRefusal ? {} : Promise.reject(error),
    );
  }
}
