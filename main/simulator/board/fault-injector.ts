import type { ArmedFault, FaultKind } from '../../../shared/model/firmware.ts';
import type { Flash } from './flash.ts';

const RECORD = 'fault';

/** The one fault that a user has set up to rehearse. It is kept, since a saved device stops between commands. */
export class FaultInjector {
  armed: ArmedFault | null;
  private isCounting = false;

  constructor(private readonly flash: Flash | null) {
    this.armed = flash?.record<ArmedFault>(RECORD) ?? null;
  }

  arm(fault: ArmedFault | null): void {
    this.armed = fault;
    this.isCounting = false;
    this.flash?.saveRecord(RECORD, fault);
  }

  /** Counts one request, from the first that changes the flash. Looking at a device sets nothing off. */
  count(beginsUpdate: boolean): void {
    this.isCounting ||= beginsUpdate;
    if (this.isCounting && this.armed && this.armed.after > 0)
      this.armed = { ...this.armed, after: this.armed.after - 1 };
  }

  /** Whether this is the moment for such a fault. If so, it is used up. */
  strikes(kind: FaultKind): boolean {
    if (this.armed?.kind !== kind || this.armed.after > 0) return false;
    this.arm(null);
    return true;
  }

  /** The chunk as it reaches the flash. */
  maybeCorrupted(chunk: Uint8Array): Uint8Array {
    if (chunk.length === 0 || !this.strikes('corrupt-chunk')) return chunk;
    const last = chunk.length - 1;
    return chunk.map((byte, index) => (index === last ? ~byte : byte));
  }
}
