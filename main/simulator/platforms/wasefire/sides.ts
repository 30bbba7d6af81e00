import { fromUtf8, toHex } from '../../../../shared/bytes.ts';
import type { BoardName } from '../../../../shared/model/wasefire.ts';
import { fail, type WasefireError } from '../../../protocols/wasefire/errors.ts';
import type { Metadata } from '../../../protocols/wasefire/services.ts';

type Side = 'A' | 'B';

/** The version is in hex, of one length for each board, so that text order is version order. */
interface Image {
  name: string;
  version: string;
  /** Nordic's boot loader has three for each image, and nothing ever gives one back. */
  attempts: number;
}

export interface SavedSides {
  images: Record<Side, Image | null>;
  /** OpenTitan's. */
  primary: Side;
  tryOnce: Side | null;
}

const NORDIC_ATTEMPTS = 3;
const FACTORY_VERSIONS: Record<BoardName, string> = {
  host: '',
  nordic: '00000001',
  opentitan: '00000001'.padEnd(40, '0'),
};

function opposite(side: Side): Side {
  return side === 'A' ? 'B' : 'A';
}

/** Null for erased flash. */
function readHeader(board: BoardName, image: Uint8Array): Image | null {
  const header = new Uint8Array(1024).fill(0xff);
  header.set(image.subarray(0, header.length));
  const number = (start: number, size: number): string => toHex(header.slice(start, start + size).reverse());
  const version = board === 'nordic' ? number(0, 4) : number(836, 4) + number(840, 4) + number(844, 4) + number(848, 8);
  if (/^f+$/.test(version)) return null;
  if (board !== 'nordic') return { name: '', version, attempts: 0 };
  const attempts = [4, 8, 12].filter((start) => number(start, 4) === 'ffffffff').length;
  return { name: /^[!-~]*/.exec(fromUtf8(header.subarray(16, 40)))?.[0] ?? '', version, attempts };
}

/** A board's two firmware sides and its rule for booting one. An image is only a label here: it is never run. */
export class Sides {
  running: Side = 'B';
  readonly saved: SavedSides;

  constructor(
    private readonly board: BoardName,
    saved: SavedSides | undefined,
    private readonly onChange: () => void,
  ) {
    const factory = (): Image => ({
      name: board === 'nordic' ? 'simulator' : '',
      version: FACTORY_VERSIONS[board],
      attempts: NORDIC_ATTEMPTS,
    });
    this.saved = saved ?? { images: { A: factory(), B: factory() }, primary: 'A', tryOnce: null };
  }

  boot(): void {
    if (this.board === 'host') return;
    this.running = this.board === 'nordic' ? this.chooseAsNordic() : this.chooseAsOpenTitan();
    this.onChange();
  }

  get runningInfo(): Metadata {
    const { name = '', version = '' } = this.saved.images[this.running] ?? {};
    return { name, version: Buffer.from(version, 'hex') };
  }

  get oppositeInfo(): Metadata | WasefireError {
    const image = this.saved.images[opposite(this.running)];
    if (this.board === 'host') return fail('World:NotEnough');
    return image ? { name: image.name, version: Buffer.from(image.version, 'hex') } : fail('World:NotFound');
  }

  /** Replaces the side that is not running; with no bytes, erases it. The host runner's image is an executable, with no label. */
  write(bytes: Uint8Array): void {
    if (this.board === 'host') return;
    const [side, image] = [opposite(this.running), readHeader(this.board, bytes)];
    this.saved.images[side] = image;
    this.saved.tryOnce = image && side;
    if (image && image.version >= (this.saved.images[this.running]?.version ?? '')) this.saved.primary = side;
    this.onChange();
  }

  /** The newer side while it has attempts left, and otherwise the other. */
  private chooseAsNordic(): Side {
    const { A, B } = this.saved.images;
    const newest = (B?.version ?? '') > (A?.version ?? '') ? 'B' : 'A';
    const image = this.saved.images[newest];
    if (image && image.attempts > 0) {
      image.attempts--;
      return newest;
    }
    return this.saved.images[opposite(newest)] ? opposite(newest) : newest;
  }

  private chooseAsOpenTitan(): Side {
    const side = this.saved.tryOnce ?? this.saved.primary;
    this.saved.tryOnce = null;
    return this.saved.images[side] ? side : opposite(side);
  }
}
