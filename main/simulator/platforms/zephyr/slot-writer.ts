import type { FaultInjector } from '../../board/fault-injector.ts';
import { statedIn } from './slot-contents.ts';
import { erasedSlot, type Slots } from './slots.ts';

/** An upload under way. It erases its slot at once, and each chunk is in flash when it is answered. */
export class SlotWriter {
  offset = 0;
  private readonly received: Uint8Array;

  constructor(
    private readonly slots: Slots,
    private readonly faults: FaultInjector,
    private readonly slot: number,
    readonly length: number,
  ) {
    this.received = new Uint8Array(length);
    slots.put(slot, erasedSlot());
    slots.save();
  }

  get isDone(): boolean {
    return this.offset === this.length;
  }

  hasRoomFor(chunk: Uint8Array): boolean {
    return this.offset + chunk.length <= this.length;
  }

  write(chunk: Uint8Array): void {
    const { slots, slot } = this;
    const wasListed = statedIn(slots.at(slot))?.hash;
    this.received.set(this.faults.maybeCorrupted(chunk), this.offset);
    this.offset += chunk.length;
    slots.write(slot, this.received.subarray(0, this.offset));
    // Saving writes every slot, so it waits for a change that a host could see.
    if (this.isDone || statedIn(slots.at(slot))?.hash !== wasListed) slots.save();
  }
}
