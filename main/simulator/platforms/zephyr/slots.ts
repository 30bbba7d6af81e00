import { toUtf8 } from '../../../../shared/bytes.ts';
import { buildImage, hasTrueHash, type McubootImage, parseImage } from '../../../images/mcuboot.ts';
import { FormatError } from '../../../wasm/reader.ts';
import type { Board } from '../../board/board.ts';

export const SLOT_BYTES = 1024 * 1024;
const RECORD = 'mcuboot';

/** What the next reset does. `revert` means that the running image is on trial. */
export type Swap = 'none' | 'test' | 'permanent' | 'revert';

interface Saved {
  /** In base64. */
  primary: string;
  secondary: string;
  swap: Swap;
}

/** Null for a slot that is empty or half written. */
export function imageIn(slot: Uint8Array): McubootImage | null {
  try {
    return parseImage(slot);
  } catch (error) {
    if (error instanceof FormatError) return null;
    throw error;
  }
}

/** MCUboot with two slots that it swaps. It checks hashes and no signature, and an image's code is never run. */
export class Slots {
  primary: Uint8Array;
  secondary: Uint8Array;
  swap: Swap;

  constructor(private readonly board: Board) {
    const saved = board.flash?.record<Saved>(RECORD);
    this.primary = saved ? Buffer.from(saved.primary, 'base64') : buildImage([1, 0, 0], toUtf8('wasmdock simulator'));
    this.secondary = Buffer.from(saved?.secondary ?? '', 'base64');
    this.swap = saved?.swap ?? 'none';
  }

  change(changes: Partial<Pick<Slots, 'primary' | 'secondary' | 'swap'>>): void {
    const { primary, secondary, swap } = Object.assign(this, changes);
    const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
    this.board.flash?.saveRecord(RECORD, { primary: base64(primary), secondary: base64(secondary), swap });
  }

  boot(): void {
    const { console, faults } = this.board;
    const { swap } = this;
    console.line(`I: Swap type: ${swap}`);
    if (swap === 'none') return;
    const candidate = imageIn(this.secondary);
    if (!candidate || !(candidate.isEncrypted || hasTrueHash(candidate))) {
      console.line('E: Image in the secondary slot is not valid!');
      this.change({ secondary: new Uint8Array(), swap: 'none' });
      return;
    }
    this.change({ primary: this.secondary, secondary: this.primary, swap: swap === 'test' ? 'revert' : 'none' });
    if (swap !== 'test' || !faults.strikes('bad-boot')) return;
    console.line('E: The new image did not start, and the watchdog reset the device.');
    this.boot();
  }
}
