/** Zephyr's SMP server: the os and image groups. */
import { concatBytes, toHex } from '../../../../shared/bytes.ts';
import { compareVersions, IMAGE_HEADER_BYTES, isMcubootImage, versionIn } from '../../../images/mcuboot.ts';
import { ImageError, Rc } from '../../../protocols/smp/errors.ts';
import { type Body, COMMANDS, type Command, Op, type Packet } from '../../../protocols/smp/packet.ts';
import type { Faults } from '../../board/faults.ts';
import { imageIn, SLOT_BYTES, type Slots } from './slots.ts';

export const BUFFER_BYTES = 2048;
const SWAP_BY_MOVE = 3;

/** What version 1 gives in place of the image group's codes. The rest are "unknown". */
const OLD_CODES: [rc: number, codes: number[]][] = [
  [Rc.badState, [ImageError.noFreeSlot, ImageError.notNewer, ImageError.alreadyPending]],
  [Rc.invalid, [ImageError.noOffset, ImageError.noLength, ImageError.shortHeader, ImageError.badHash]],
];

interface Upload {
  length: number;
  sha: string | null;
  chunks: Uint8Array[];
  offset: number;
}

/** A number is one of the image group's error codes. */
type Outcome = Body | number;

/** It lasts for one boot, as an upload's progress does. */
export class SmpServer {
  wantsReset = false;
  private upload: Upload | null = null;

  constructor(
    private readonly slots: Slots,
    private readonly faults: Faults,
  ) {}

  answer(request: Packet): Packet {
    const { op, version, group, id, body } = request;
    const command = (Object.keys(COMMANDS) as Command[]).find((name) => String(COMMANDS[name]) === String([group, id]));
    const outcome =
      version > 2 ? { rc: Rc.tooNew } : (this.serve(command, op === Op.write, body) ?? { rc: Rc.unsupported });
    const failure = (rc: number): Body =>
      version === 2
        ? { err: { group, rc } }
        : { rc: OLD_CODES.find(([, codes]) => codes.includes(rc))?.[0] ?? Rc.unknown };
    return {
      ...request,
      op: op + 1,
      version: Math.min(version, 2),
      body: typeof outcome === 'number' ? failure(outcome) : outcome,
    };
  }

  private serve(command: Command | undefined, isWrite: boolean, body: Body): Outcome | null {
    switch (command) {
      case 'echo':
        return { r: body.d ?? '' };
      case 'reset':
        this.wantsReset = isWrite;
        return isWrite ? {} : null;
      case 'parameters':
        return { buf_size: BUFFER_BYTES, buf_count: 4 };
      case 'bootloader':
        return body.query === 'mode' ? { mode: SWAP_BY_MOVE } : { bootloader: 'MCUboot' };
      case 'slotInfo':
        return { images: [{ image: 0, slots: [0, 1].map((slot) => ({ slot, size: SLOT_BYTES })) }] };
      case 'state':
        return (isWrite ? this.mark(body) : null) ?? this.state();
      case 'upload':
        return isWrite ? this.receive(body) : null;
      case 'erase':
        return isWrite ? (this.erase() ?? {}) : null;
      default:
        return null;
    }
  }

  private state(): Body {
    const { primary, secondary, swap } = this.slots;
    const images = [primary, secondary].flatMap((bytes, slot) => {
      const image = imageIn(bytes);
      if (!image) return [];
      const [active, isNext] = [slot === 0, slot === 1 && (swap === 'test' || swap === 'permanent')];
      const flags = {
        bootable: image.isBootable,
        pending: isNext,
        confirmed: active === (swap !== 'revert'),
        active,
        permanent: isNext && swap === 'permanent',
      };
      return [{ slot, version: image.version, hash: Buffer.from(image.hash, 'hex'), ...flags }];
    });
    return { images, splitStatus: 0 };
  }

  /** Null for success. */
  private mark({ hash, confirm }: Body): number | null {
    const { slots } = this;
    if (hash === undefined ? confirm !== true : !(hash instanceof Uint8Array)) return ImageError.badHash;
    const slot =
      hash instanceof Uint8Array
        ? [slots.primary, slots.secondary].findIndex((bytes) => imageIn(bytes)?.hash === toHex(hash))
        : 0;
    if (slot < 0) return ImageError.hashNotFound;
    if (slot === 0 && confirm !== true) return ImageError.slotIsActive;
    if (slot === 1 && slots.swap === 'revert') return confirm === true ? null : ImageError.alreadyPending;
    const [from, to] =
      slot === 0 ? (['revert', 'none'] as const) : (['none', confirm === true ? 'permanent' : 'test'] as const);
    if (slots.swap === from) slots.change({ swap: to });
    return slots.swap === to ? null : ImageError.alreadyPending;
  }

  private erase(): number | null {
    if (this.slots.swap === 'revert') return ImageError.noFreeSlot;
    this.upload = null;
    this.slots.change({ secondary: new Uint8Array(), swap: 'none' });
    return null;
  }

  private begin({ len, sha, image = 0, upgrade }: Body, data: Uint8Array): number | null {
    if (typeof len !== 'number') return ImageError.noLength;
    if (data.length < IMAGE_HEADER_BYTES) return ImageError.shortHeader;
    if (!isMcubootImage(data)) return ImageError.badMagic;
    if (image !== 0) return ImageError.noFreeSlot;
    if (len > SLOT_BYTES) return ImageError.tooLarge;
    if (upgrade === true && compareVersions(versionIn(data), versionIn(this.slots.primary)) <= 0)
      return ImageError.notNewer;
    const id = sha instanceof Uint8Array && sha.length > 0 ? toHex(sha) : null;
    if (id && id === this.upload?.sha) return null;
    const refusal = this.erase();
    if (!refusal) this.upload = { length: len, sha: id, chunks: [], offset: 0 };
    return refusal;
  }

  private receive(body: Body): Outcome {
    const { off, data } = body;
    if (typeof off !== 'number' || !(data instanceof Uint8Array)) return ImageError.noOffset;
    const refusal = off === 0 ? this.begin(body, data) : null;
    const { upload } = this;
    if (refusal || !upload || off !== upload.offset) return refusal ?? { off: upload?.offset ?? 0 };
    if (off + data.length > upload.length) return ImageError.pastLength;
    upload.chunks.push(this.faults.maybeCorrupted(data));
    upload.offset += data.length;
    if (upload.offset < upload.length) return { off: upload.offset };
    this.upload = null;
    this.slots.change({ secondary: concatBytes(upload.chunks) });
    return { off: upload.offset };
  }
}
