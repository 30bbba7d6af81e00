import { createHash } from 'node:crypto';
import { deferred, sleep, throwIfCancelled, type Wait } from '../../../shared/async.ts';
import { toHex } from '../../../shared/bytes.ts';
import { SmpConnection } from './connection.ts';
import { isRefusal, Rc, SmpRefusal } from './errors.ts';
import type { Body, Command } from './packet.ts';
import {
  type ChunkedUpload,
  ERASE_TIMEOUT_MS,
  type UploadOptions,
  type UploadResult,
  uploadInChunks,
} from './upload.ts';

const BANNER = /\*\*\* Booting (Zephyr|nRF Connect)/;
/** With no banner, a boot is taken to be over when the log has been quiet for this long. */
const QUIET_MS = 2000;
const MAX_BOOT_MS = 10_000;
const BOOT_POLL_MS = 100;
/** How much of the earlier log is kept, so that a banner is found across two reads. */
const BANNER_OVERLAP = 80;

const BOOT_MODE_BOOT_LOADER = 1;

export interface ResetOptions {
  intoRecovery?: boolean | undefined;
  /** Even if the application says that it is busy. */
  force?: boolean | undefined;
}

export interface SlotState {
  image: number;
  slot: number;
  version: string;
  hash: string;
  active: boolean;
  confirmed: boolean;
  pending: boolean;
}

export interface ImageState {
  slots: SlotState[];
  /** A device with one image leaves the numbers out. */
  numbersImages: boolean;
  /** Zephyr gives a slot's flags even when they are false, unless it is built to be frugal. Recovery never does. */
  hasEveryFlag: boolean;
}

export interface BootLoaderInfo {
  /** MCUboot's number for its upgrade mode. Null if the device does not tell. */
  mode: number | null;
  refusesDowngrades: boolean;
}

export interface ImageLayout {
  image: number;
  /** What is left of a slot once the boot loader has its share. */
  maxImageBytes: number | null;
  slots: { slot: number; bytes: number | null; uploadId: number | null }[];
}

function listIn(value: unknown): Body[] {
  return Array.isArray(value) ? value.filter((item) => item?.constructor === Object) : [];
}

function countIn(value: unknown): number | null {
  return Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : null;
}

function readSlot({ image, slot, version, hash, active, confirmed, pending }: Body): SlotState {
  return {
    image: countIn(image) ?? 0,
    slot: countIn(slot) ?? 0,
    version: typeof version === 'string' ? version : '',
    hash: hash instanceof Uint8Array ? toHex(hash) : '',
    active: active === true,
    confirmed: confirmed === true,
    pending: pending === true,
  };
}

function readLayout({ image, max_image_size, slots }: Body): ImageLayout {
  return {
    image: countIn(image) ?? 0,
    maxImageBytes: countIn(max_image_size) || null,
    slots: listIn(slots).map(({ slot, size, upload_image_id }) => ({
      slot: countIn(slot) ?? 0,
      bytes: countIn(size) || null,
      uploadId: countIn(upload_image_id),
    })),
  };
}

/** A device's firmware slots. Whatever it answers is untrusted, and is read into plain types. */
export class SmpClient extends SmpConnection {
  async state(wait: Wait): Promise<ImageState> {
    const { images, splitStatus } = await this.call('read', 'state', {}, wait);
    const entries = listIn(images);
    return {
      slots: entries.map(readSlot),
      numbersImages: entries.some(({ image }) => image !== undefined),
      hasEveryFlag: splitStatus !== undefined || entries.some(({ pending }) => pending === false),
    };
  }

  async slots(wait: Wait): Promise<SlotState[]> {
    return (await this.state(wait)).slots;
  }

  async bootLoader(wait: Wait): Promise<BootLoaderInfo> {
    const reply = await this.optional('bootloader', { query: 'mode' }, wait);
    return { mode: countIn(reply.mode), refusesDowngrades: reply['no-downgrade'] === true };
  }

  /** Null if the device does not tell. */
  async layout(wait: Wait): Promise<ImageLayout[] | null> {
    const images = listIn((await this.optional('slotInfo', {}, wait)).images);
    return images.length > 0 ? images.map(readLayout) : null;
  }

  /** Recovery accepts this command, and does nothing with it. */
  hasConsoleEcho(wait: Wait): Promise<boolean> {
    return this.hasCommand('read', 'consoleEcho', {}, wait);
  }

  /** An application always refuses a trial of no image, and the refusal shows whether it has the command. Not for recovery. */
  canMark(wait: Wait): Promise<boolean> {
    return this.hasCommand('write', 'state', { confirm: false }, wait);
  }

  /** Goes on from wherever the device says that it is, which resumes an upload of the same file. */
  upload(
    image: number,
    bytes: Uint8Array,
    wait: Wait,
    options: UploadOptions & Pick<ChunkedUpload, 'hasArrived'>,
  ): Promise<UploadResult> {
    const firstFields = { image, len: bytes.length, sha: createHash('sha256').update(bytes).digest() };
    return uploadInChunks(this, { ...options, command: 'upload', bytes, fields: {}, firstFields }, wait);
  }

  /** Slots are numbered through all images: 0 and 1 are image 0's. */
  async erase(slot: number, wait: Wait): Promise<void> {
    await this.call('write', 'erase', { slot }, { ...wait, timeoutMs: Math.max(wait.timeoutMs, ERASE_TIMEOUT_MS) });
  }

  /** Has it boot once, at the next reset. */
  async markForTest(hash: string, wait: Wait): Promise<void> {
    await this.call('write', 'state', { hash: Buffer.from(hash, 'hex'), confirm: false }, wait);
  }

  /** Makes an image permanent, whether it runs or waits. With no hash, that is the running application. */
  async confirm(hash: string | null, wait: Wait): Promise<void> {
    await this.call('write', 'state', { ...(hash && { hash: Buffer.from(hash, 'hex') }), confirm: true }, wait);
  }

  /**
   * A second reset would revert the image that the first put on trial, so it is never sent twice. On a console it then
   * waits for the boot: bytes that arrive while the boot loader runs can jam the UART, as they do QEMU's.
   */
  async reset(wait: Wait, { intoRecovery = false, force = false }: ResetOptions = {}): Promise<void> {
    const booted = deferred();
    const askedAt = performance.now();
    let heardAt = askedAt;
    let tail = '';
    const stopListening = this.logged.on((log) => {
      tail = tail.slice(-BANNER_OVERLAP) + Buffer.from(log).toString('latin1');
      heardAt = performance.now();
      if (BANNER.test(tail)) booted.resolve();
    });
    try {
      const body = { ...(intoRecovery && { boot_mode: BOOT_MODE_BOOT_LOADER }), ...(force && { force }) };
      await this.call('write', 'reset', body, { ...wait, once: true });
      const ended = Promise.race([booted.promise, this.link.closed]).then(() => true);
      const mayBeBooting = (): boolean => performance.now() < Math.min(heardAt + QUIET_MS, askedAt + MAX_BOOT_MS);
      while (this.isConsole && mayBeBooting()) {
        const hasEnded = await Promise.race([ended, sleep(BOOT_POLL_MS)]);
        if (hasEnded) break;
        throwIfCancelled(wait.signal);
      }
    } finally {
      stopListening();
    }
  }

  private async hasCommand(op: 'read' | 'write', command: Command, body: Body, wait: Wait): Promise<boolean> {
    try {
      await this.call(op, command, body, wait);
      return true;
    } catch (error) {
      if (!(error instanceof SmpRefusal)) throw error;
      return !isRefusal(error, null, Rc.unsupported);
    }
  }
}
