import { concatBytes } from '../../../../shared/bytes.ts';
import type { BoardName } from '../../../../shared/model/wasefire.ts';
import {
  NORDIC_ATTEMPTS,
  otherSide,
  readSideHeader,
  type Side,
  type SideHeader,
} from '../../../images/wasefire-side.ts';
import { fail, type WasefireError } from '../../../protocols/wasefire/errors.ts';
import type { Metadata } from '../../../protocols/wasefire/services.ts';

interface Image extends SideHeader {
  /** False for one that is half written or damaged. Its header looks no different. */
  works: boolean;
}

export interface SavedSides {
  images: Record<Side, Image | null>;
  running: Side;
  /** OpenTitan's. */
  primary: Side;
  tryOnce: Side | null;
}

const FACTORY_VERSIONS: Record<BoardName, string> = {
  host: '',
  nordic: '00000001',
  opentitan: '00000001'.padEnd(40, '0'),
};

/** A board's two firmware sides and its rule for booting one. An image's code is never run. */
export class Sides {
  readonly saved: SavedSides;

  constructor(
    private readonly board: BoardName,
    saved: SavedSides | undefined,
    private readonly onChange: () => void,
  ) {
    const factory = (attempts: number): Image => ({
      name: board === 'nordic' ? 'simulator' : '',
      version: FACTORY_VERSIONS[board],
      attempts,
      works: true,
    });
    const images = { A: factory(NORDIC_ATTEMPTS - 1), B: factory(NORDIC_ATTEMPTS) };
    this.saved = saved ?? { images, running: board === 'host' ? 'B' : 'A', primary: 'A', tryOnce: null };
  }

  get running(): Side {
    return this.saved.running;
  }

  /** An image that does not work is reset until the boot loader gives up on it, which `report` is told of. */
  boot(report: (side: Side) => void): void {
    const { saved } = this;
    for (let left = 2 * NORDIC_ATTEMPTS + 1; left > 0 && this.board !== 'host'; left--) {
      const side = this.board === 'nordic' ? this.chooseAsNordic() : this.chooseAsOpenTitan();
      if (saved.images[side]?.works) {
        saved.running = side;
        break;
      }
      report(side);
      saved.primary = otherSide(side);
    }
    this.onChange();
  }

  get runningInfo(): Metadata {
    const { name = '', version = '' } = this.saved.images[this.running] ?? {};
    return { name, version: Buffer.from(version, 'hex') };
  }

  get oppositeInfo(): Metadata | WasefireError {
    const image = this.saved.images[otherSide(this.running)];
    if (this.board === 'host') return fail('World:NotEnough');
    return image ? { name: image.name, version: Buffer.from(image.version, 'hex') } : fail('World:NotFound');
  }

  /** How Nordic told its sides apart before API version 5: the running one first. Other boards have their own. */
  get oldMetadata(): Uint8Array {
    const record = (side: Side): Uint8Array => {
      const { version = 'ffffffff', attempts = NORDIC_ATTEMPTS } = this.saved.images[side] ?? {};
      return concatBytes([
        [side === 'A' ? 0x0a : 0x0b],
        [2, 1, 0].map((used) => (attempts > used ? 0xff : 0)),
        Buffer.from(version, 'hex'),
      ]);
    };
    return concatBytes(this.board === 'nordic' ? [this.running, otherSide(this.running)].map(record) : []);
  }

  /** Sets what the side that is not running holds so far. The host runner's image is an executable, with no header. */
  write(start: Uint8Array, works: boolean): void {
    if (this.board === 'host') return;
    const header = readSideHeader(this.board, start);
    this.saved.images[otherSide(this.running)] = header && { ...header, works };
    this.onChange();
  }

  /** OpenTitan then tries the new side once, and stays with it unless it is older. */
  finish(): void {
    const side = otherSide(this.running);
    const { images } = this.saved;
    this.saved.tryOnce = side;
    if ((images[side]?.version ?? '') >= (images[this.running]?.version ?? '')) this.saved.primary = side;
  }

  /**
   * The newer side while it has attempts left, and otherwise the other.
   * https://github.com/google/wasefire/blob/9baa260c/crates/runner-nordic/crates/bootloader/src/main.rs
   */
  private chooseAsNordic(): Side {
    const { A, B } = this.saved.images;
    const newest = (B?.version ?? '') > (A?.version ?? '') ? 'B' : 'A';
    const image = this.saved.images[newest];
    if (image && image.attempts > 0) {
      image.attempts--;
      return newest;
    }
    return otherSide(newest);
  }

  private chooseAsOpenTitan(): Side {
    const side = this.saved.tryOnce ?? this.saved.primary;
    this.saved.tryOnce = null;
    return side;
  }
}
