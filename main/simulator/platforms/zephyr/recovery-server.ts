/**
 * MCUboot's serial recovery: a small SMP server of the boot loader's own, with none of its optional commands.
 * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/boot_serial/src/boot_serial.c
 */

import { imageOf, primaryOf, SLOT_BYTES } from '../../../images/simulated-slots.ts';
import { Rc } from '../../../protocols/smp/errors.ts';
import { type Body, Op, type Packet } from '../../../protocols/smp/packet.ts';
import type { FaultInjector } from '../../board/fault-injector.ts';
import { isCount } from './image-group.ts';
import { commandOf, type Server } from './server.ts';
import { footprintOf, statedIn, validImageIn } from './slot-contents.ts';
import { SlotWriter } from './slot-writer.ts';
import type { Slots } from './slots.ts';

const WRITE_BLOCK_BYTES = 4;

/** It has no group errors in any version of the protocol, and its successes carry `rc` too. */
export class RecoveryServer implements Server {
  readonly bufferBytes = 1024;
  reset: Server['reset'] = null;
  private transfer: SlotWriter | null = null;

  constructor(
    private readonly slots: Slots,
    private readonly faults: FaultInjector,
  ) {}

  answer(request: Packet): Packet {
    return { ...request, op: request.op + 1, body: this.serve(request) };
  }

  private serve(request: Packet): Body {
    switch (commandOf(request)) {
      case 'reset':
        this.reset = 'normal';
        return { rc: 0 };
      case 'parameters':
        return { buf_size: this.bufferBytes, buf_count: 1 };
      case 'state':
        return request.op === Op.read ? { images: this.listImages() } : { rc: Rc.unsupported };
      case 'upload':
        return this.receive(request.body);
      default:
        return { rc: Rc.unsupported };
    }
  }

  /**
   * A RAM-load build validates what is in RAM, at the address and of the size that the slot's header gives. So it lists
   * a damaged image of the size that was last loaded, and no other image however sound.
   * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/bootutil/src/bootutil_img_hash.c
   */
  private validates(slot: number): boolean {
    const { slots } = this;
    const { mode } = slots.build;
    if (mode === 'ram-load') return slots.inRam.includes(footprintOf(slots.at(slot).bytes));
    return !slots.isHidden(slot) && validImageIn(slots.at(slot), mode, slot % 2 === 1) !== null;
  }

  private listImages(): Body[] {
    const { slots } = this;
    const { images } = slots.build;
    return slots.numbers.flatMap((slot) => {
      const stated = this.validates(slot) ? statedIn(slots.at(slot)) : null;
      if (!stated) return [];
      const hash = Buffer.from(stated.hash, 'hex');
      return { ...(images > 1 && { image: imageOf(slot) }), slot: slot % 2, hash, version: stated.version };
    });
  }

  /** A first chunk always erases the primary slot: nothing is resumed, and the data need not be an image. */
  private receive({ off, data, len, image = 0 }: Body): Body {
    if (!isCount(off) || !(data instanceof Uint8Array)) return { rc: Rc.invalid };
    if (off === 0) {
      const hasImage = isCount(image) && image < this.slots.build.images;
      if (!hasImage || !isCount(len) || len > SLOT_BYTES) return { rc: Rc.invalid };
      this.transfer = new SlotWriter(this.slots, this.faults, primaryOf(image), len);
    }
    const { transfer } = this;
    if (off !== transfer?.offset) return { rc: 0, off: transfer?.offset ?? 0 };
    if (!transfer.hasRoomFor(data)) return { rc: Rc.invalid };
    // It keeps no bytes between requests, so the host is asked again for what does not fill a block.
    const isLast = off + data.length === transfer.length;
    transfer.write(isLast ? data : data.subarray(0, data.length - (data.length % WRITE_BLOCK_BYTES)));
    return { rc: 0, off: transfer.offset };
  }
}
