/** Sends an image or a file in chunks, of the largest size that gets through. */
import type { Wait } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { type SmpConnection, USUAL_ERASE_MS } from './connection.ts';
import { Rc, refusalIn } from './errors.ts';
import { type Body, encodePacket } from './packet.ts';
import { PacketSizeSearch, SMALLEST_PACKET_BYTES } from './packet-size.ts';

/** The first chunk may erase the slot. */
export const ERASE_TIMEOUT_MS = 40_000;
/**
 * A first chunk must hold an image's whole header. See `img_mgmt_upload_inspect` in
 * https://github.com/zephyrproject-rtos/zephyr/blob/16b2b52644f1/subsys/mgmt/mcumgr/grp/img_mgmt/src/zephyr_img_mgmt.c
 */
const IMAGE_HEADER_BYTES = 32;
/** A multiple of most flashes' write size. */
const WRITE_BLOCK_BYTES = 32;
/** Out of memory, too large and corrupt: a device that gets only part of a packet may answer with one of these. */
const SIZE_REFUSALS: unknown[] = [Rc.noMemory, Rc.replyTooLarge, Rc.corrupt];
const MAX_REPLIES_WITHOUT_PROGRESS = 5;
const MAX_RESTARTS = 3;
const MAX_SMALL_LOSSES = 3;

export interface UploadOptions {
  onProgress(sent: number): void;
  /** The largest packet, header included, where the user has given it. */
  packetBytes?: number | undefined;
}

export interface ChunkedUpload extends UploadOptions {
  command: 'upload' | 'file';
  bytes: Uint8Array;
  /** What every chunk has, beside its offset and its data. */
  fields: Body;
  firstFields: Body;
  /**
   * Asked when the last chunk got no reply, and the device then asks for byte 0, as it does both after finishing and
   * after a reboot. It has acknowledged the bytes before `lastOffset`. True if it shows that it has the rest.
   */
  hasArrived?: ((lastOffset: number) => Promise<boolean>) | undefined;
}

export interface UploadResult {
  /** The device has hashed what it holds, and that is the file. */
  isVerified: boolean;
}

interface Chunk {
  body: Body;
  end: number;
  packetBytes: number;
}

function packetBytesOf(body: Body): number {
  return encodePacket({ op: 0, version: 1, group: 0, id: 0, sequence: 0, body }).length;
}

/** How much data fits beside the fields. CBOR takes one more byte for a length from 24, and two from 256. */
function roomBeside(fields: Body, packetBytes: number): number {
  const room = packetBytes - packetBytesOf({ data: new Uint8Array(), ...fields });
  if (room < 24) return room;
  return room < 258 ? Math.min(room - 1, 255) : room - 2;
}

async function packetLimit(connection: SmpConnection, upload: ChunkedUpload, wait: Wait): Promise<number> {
  const { overheadBytes, maxPacketBytes, blindPacketBytes } = connection.framing;
  const { buf_size: bufferBytes } = await connection.optional('parameters', {}, wait);
  const isTold = typeof bufferBytes === 'number' && Number.isInteger(bufferBytes) && bufferBytes > 0;
  if (!isTold) return upload.packetBytes ?? blindPacketBytes;
  return Math.min(bufferBytes - overheadBytes, upload.packetBytes ?? maxPacketBytes);
}

class Uploader {
  private offset = 0;
  private search: PacketSizeSearch;
  private stalls = 0;
  private restarts = 0;
  private smallLosses = 0;
  /** The end of the furthest chunk that has got no reply since the last that did. */
  private unansweredEnd: number | null = null;
  private lastChunkMs = 0;

  constructor(
    private readonly connection: SmpConnection,
    private readonly upload: ChunkedUpload,
    private readonly limit: number,
    private readonly wait: Wait,
  ) {
    this.search = new PacketSizeSearch(limit);
  }

  async run(): Promise<UploadResult> {
    const { bytes, onProgress } = this.upload;
    for (;;) {
      const chunk = this.nextChunk();
      const reply = await this.send(chunk);
      if (!reply) {
        this.noteLoss(chunk);
        continue;
      }
      this.search.notePassed(chunk.packetBytes);
      this.smallLosses = 0;
      const next = await this.offsetAfter(reply);
      this.unansweredEnd = null;
      if (next !== bytes.length) this.requireProgress(next);
      this.offset = next;
      onProgress(next);
      if (next === bytes.length) return { isVerified: reply.match === true };
    }
  }

  private nextChunk(): Chunk {
    const { offset, upload } = this;
    const left = upload.bytes.length - offset;
    const least = Math.min(left, offset === 0 && upload.command === 'upload' ? IMAGE_HEADER_BYTES : 1);
    const all: Body = { ...upload.fields, ...(offset === 0 && upload.firstFields), off: offset };
    // The hash only lets a device resume and check the upload, so it gives way to the header.
    const { sha: _sha, ...required } = all;
    const fields = roomBeside(all, this.search.size) >= least ? all : required;
    if (roomBeside(fields, this.limit) < least) throw this.tooSmall(fields, least);
    const room = Math.max(least, roomBeside(fields, this.search.size));
    const data = upload.bytes.subarray(offset, offset + this.lengthWithin(room, left));
    // Raw framing has no CRC. With the data first, a packet that has lost a byte does not parse, and is not written.
    const body = { data, ...fields };
    return { body, end: offset + data.length, packetBytes: packetBytesOf(body) };
  }

  /** The last chunk is made a full one. It then holds an image's hash, by which `hasArrived` can tell that it came. */
  private lengthWithin(room: number, left: number): number {
    const isLastButOne = left > room && left < 2 * room;
    if (!isLastButOne || !this.upload.hasArrived || this.offset === 0 || this.stalls > 0) return room;
    return Math.min(room, Math.ceil((left - room) / WRITE_BLOCK_BYTES) * WRITE_BLOCK_BYTES);
  }

  private tooSmall(fields: Body, least: number): DockError {
    const needed = packetBytesOf({ data: new Uint8Array(least), ...fields });
    const message = `Packets of ${this.limit} bytes are too small for this upload, which needs ${needed}.`;
    return this.limit === this.upload.packetBytes
      ? new DockError('bad-usage', message, 'Give a larger --packet-size, or none.')
      : new DockError('unsupported', message, 'Build the firmware with a larger CONFIG_MCUMGR_TRANSPORT_NETBUF_SIZE.');
  }

  /** Null if it, or its reply, did not get through. */
  private async send({ body, packetBytes }: Chunk): Promise<Body | null> {
    const { connection, upload, wait } = this;
    const isFirst = this.offset === 0;
    const timeoutMs = isFirst ? Math.max(wait.timeoutMs, ERASE_TIMEOUT_MS) : wait.timeoutMs;
    const workMs = isFirst ? USUAL_ERASE_MS : this.lastChunkMs;
    const sentAt = performance.now();
    const reply = await connection.attempt(upload.command, body, { ...wait, timeoutMs, workMs });
    if (reply && !isFirst) this.lastChunkMs = Math.min(performance.now() - sentAt, wait.timeoutMs / 2);
    const mayBeTooLarge = this.canShrink(packetBytes) && !this.search.hasPassed(packetBytes);
    return mayBeTooLarge && SIZE_REFUSALS.includes(reply?.rc) ? null : reply;
  }

  /** A chunk is larger than the search asks only when its fields need that. */
  private canShrink(packetBytes: number): boolean {
    return packetBytes > SMALLEST_PACKET_BYTES && packetBytes <= this.search.size;
  }

  private noteLoss({ end, packetBytes }: Chunk): void {
    const { connection } = this;
    this.unansweredEnd = Math.max(this.unansweredEnd ?? 0, end);
    const canShrink = this.canShrink(packetBytes);
    this.search.noteLost(packetBytes);
    if (canShrink || ++this.smallLosses < MAX_SMALL_LOSSES) return;
    if (connection.framing.kind !== 'console' || connection.usesShortLines)
      throw new DockError(
        'no-answer',
        `${connection.link.name} answers small requests, but not a chunk of only ${packetBytes} bytes.`,
        'Check the link for noise and its flow control, and the size of the firmware’s SMP buffers.',
      );
    // A line that is too long for its buffer is dropped, however small the packet. See `uart_mcumgr_rx_byte` in
    // https://github.com/zephyrproject-rtos/zephyr/blob/00cafdabf373/drivers/console/uart_mcumgr.c
    connection.usesShortLines = true;
    this.search = new PacketSizeSearch(this.limit);
    this.smallLosses = 0;
  }

  /**
   * MCUboot's recovery writes whole flash blocks only, so this may be short of what was sent. See `rem_bytes` in
   * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/boot_serial/src/boot_serial.c
   */
  private async offsetAfter(reply: Body): Promise<number> {
    const { command, bytes, hasArrived } = this.upload;
    const refusal = refusalIn(command, reply);
    // A repeated chunk of a file is refused, with the length that the file has. See `fs_mgmt_file_upload` in
    // https://github.com/zephyrproject-rtos/zephyr/blob/34daf6820407/subsys/mgmt/mcumgr/grp/fs_mgmt/src/fs_mgmt.c
    const isRepeat = command === 'file' && this.unansweredEnd !== null && typeof reply.len === 'number';
    if (refusal && !isRepeat) throw refusal;
    if (reply.match === false)
      throw new DockError('bad-reply', 'The device says that what it received is not what was sent.', 'Try again.');
    const wanted = refusal ? reply.len : reply.off;
    if (typeof wanted !== 'number' || !Number.isInteger(wanted) || wanted < 0 || wanted > bytes.length)
      return this.offset;
    const mayBeFinished = wanted === 0 && this.unansweredEnd === bytes.length;
    return mayBeFinished && (await hasArrived?.(this.offset)) ? bytes.length : wanted;
  }

  private requireProgress(next: number): void {
    this.stalls = next === this.offset ? this.stalls + 1 : 0;
    if (next < this.offset) this.restarts++;
    if (this.stalls > MAX_REPLIES_WITHOUT_PROGRESS || this.restarts > MAX_RESTARTS)
      throw new DockError(
        'bad-reply',
        `The upload makes no progress: the device keeps asking for byte ${next}.`,
        'Close any other tool that is uploading, and check that the device is not resetting.',
      );
  }
}

/** Goes on from wherever the device says that it is. */
export async function uploadInChunks(
  connection: SmpConnection,
  upload: ChunkedUpload,
  wait: Wait,
): Promise<UploadResult> {
  return new Uploader(connection, upload, await packetLimit(connection, upload, wait), wait).run();
}
