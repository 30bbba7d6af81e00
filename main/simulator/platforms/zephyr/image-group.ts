/** The image group of Zephyr's SMP server, with the defaults of its Kconfig. */
import { toHex } from '../../../../shared/bytes.ts';
import { IMAGE_HEADER_BYTES, isMcubootImage, versionIn } from '../../../images/mcuboot.ts';
import { imageNumbers, maxImageBytes, oppositeOf, SLOT_BYTES, slotsOf } from '../../../images/simulated-slots.ts';
import { ImageError } from '../../../protocols/smp/errors.ts';
import type { Body, Command } from '../../../protocols/smp/packet.ts';
import type { FaultInjector } from '../../board/fault-injector.ts';
import { isActive, isInUse, listImages, markSlot } from './image-state.ts';
import { compareReleases, HASH_BYTES, statedIn } from './slot-contents.ts';
import { SlotWriter } from './slot-writer.ts';
import { erasedSlot, type Slots } from './slots.ts';

/** A number is one of the group's error codes, and null a command that the build lacks. */
export type CommandResult = Body | number | null;

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= 0;
}

export function slotInfo({ build }: Slots, isUploadedTo: (slot: number) => boolean): Body {
  const images = imageNumbers(build).map((image) => ({
    image,
    slots: slotsOf(image, build.mode).map((slot) => ({
      slot: slot % 2,
      size: SLOT_BYTES,
      ...(isUploadedTo(slot) && { upload_image_id: image }),
    })),
    max_image_size: maxImageBytes(build.mode),
  }));
  return { images };
}

/** It lasts for one boot, as an upload's progress does. */
export class ImageGroup {
  private upload: { transfer: SlotWriter; sha: string } | null = null;

  constructor(
    private readonly slots: Slots,
    private readonly faults: FaultInjector,
  ) {}

  answer(command: Command, isWrite: boolean, body: Body): CommandResult {
    const { slots } = this;
    const { mode, silent } = slots.build;
    if (!isWrite && command === 'state') return this.state();
    if (!isWrite) return command === 'slotInfo' && !silent ? slotInfo(slots, (slot) => !isActive(slots, slot)) : null;
    if (command === 'upload') return this.receive(body);
    if (command === 'erase') return this.erase(body);
    const hasStateWrite = mode !== 'direct-xip' && mode !== 'ram-load';
    return command === 'state' && hasStateWrite ? this.mark(body) : null;
  }

  private state(): Body {
    return { images: listImages(this.slots), splitStatus: 0 };
  }

  private mark({ hash = new Uint8Array(), confirm }: Body): CommandResult {
    const { slots } = this;
    if (!(hash instanceof Uint8Array)) return ImageError.badHash;
    const meansRunning = hash.length === 0 && confirm === true;
    const slot = meansRunning
      ? slots.activeOf(0)
      : slots.numbers.find((each) => !slots.isHidden(each) && statedIn(slots.at(each))?.hash === toHex(hash));
    if (slot === undefined) return hash.length === HASH_BYTES ? ImageError.hashNotFound : ImageError.badHash;
    return markSlot(slots, slot, confirm === true) ?? this.state();
  }

  private erase({ slot = oppositeOf(this.slots.activeOf(0)) }: Body): CommandResult {
    const { slots } = this;
    if (!isCount(slot) || !slots.numbers.includes(slot)) return ImageError.flashOpenFailed;
    // What stands for the network core's slot is RAM, and empty.
    if (slots.isHidden(slot)) return {};
    if (statedIn(slots.at(slot)) && isInUse(slots, slot)) return ImageError.noFreeSlot;
    this.upload = null;
    slots.put(slot, erasedSlot());
    slots.save();
    return {};
  }

  /**
   * With one image, Zephyr does not look at the number. See `img_mgmt_get_unused_slot_area_id` in
   * https://github.com/zephyrproject-rtos/zephyr/blob/16b2b52644f1/subsys/mgmt/mcumgr/grp/img_mgmt/src/zephyr_img_mgmt.c
   */
  private freeSlotFor(image: unknown): number | null {
    const { slots } = this;
    const target = slots.build.images === 1 ? 0 : image;
    if (!isCount(target) || target >= slots.build.images) return null;
    const slot = oppositeOf(slots.activeOf(target));
    return isInUse(slots, slot) ? null : slot;
  }

  /** Null for success. */
  private begin({ len, sha, image = 0, upgrade }: Body, data: Uint8Array): number | null {
    const { slots } = this;
    if (data.length < IMAGE_HEADER_BYTES) return ImageError.shortHeader;
    if (!isCount(len)) return ImageError.noLength;
    if (!isMcubootImage(data)) return ImageError.badMagic;
    if (sha instanceof Uint8Array && sha.length > HASH_BYTES) return ImageError.badHash;
    const id = sha instanceof Uint8Array ? toHex(sha) : '';
    if (id && id === this.upload?.sha) return null;
    const slot = this.freeSlotFor(image);
    if (slot === null) return ImageError.noFreeSlot;
    if (len > SLOT_BYTES) return ImageError.tooLarge;
    const running = versionIn(slots.at(slots.activeOf(0)).bytes);
    if (upgrade === true && compareReleases(versionIn(data), running) <= 0) return ImageError.notNewer;
    this.upload = { transfer: new SlotWriter(slots, this.faults, slot, len), sha: id };
    return null;
  }

  private receive(body: Body): CommandResult {
    const { off, data = new Uint8Array() } = body;
    if (!isCount(off) || !(data instanceof Uint8Array)) return ImageError.noOffset;
    const refusal = off === 0 ? this.begin(body, data) : null;
    if (refusal) return refusal;
    const transfer = this.upload?.transfer;
    if (off !== transfer?.offset) return { off: transfer?.offset ?? 0 };
    if (!transfer.hasRoomFor(data)) return ImageError.pastLength;
    transfer.write(data);
    if (transfer.isDone) this.upload = null;
    return { off: transfer.offset };
  }
}
