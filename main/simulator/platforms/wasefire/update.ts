import { NO_BYTES } from '../../../../shared/bytes.ts';
import type { BoardProfile } from '../../../protocols/wasefire/boards.ts';
import { requestCodec } from '../../../protocols/wasefire/services.ts';
import { decode } from '../../../protocols/wasefire/wire.ts';
import type { FaultInjector } from '../../board/fault-injector.ts';
import type { Sides } from './sides.ts';
import { FlashTransfer } from './transfer.ts';

const REQUESTS = requestCodec();

export function beginsUpdate(message: Uint8Array): boolean {
  try {
    const { kind, value } = decode(REQUESTS, message);
    return (kind === 'platformUpdate' || kind === 'platformUpdate0') && value.kind === 'start' && !value.value;
  } catch {
    return false;
  }
}

/** A transfer into the side that is not running. Each step reaches the flash at once, so one that is cut off leaves its mark. */
export class Update extends FlashTransfer {
  private isDry = true;
  private hasHeader = false;
  private isDamaged = false;

  constructor(
    { pageBytes, firmwarePages }: BoardProfile,
    private readonly sides: Sides,
    private readonly faults: FaultInjector,
  ) {
    super(pageBytes, firmwarePages);
  }

  override start(dryRun: boolean, erase: boolean): void {
    super.start(dryRun, erase);
    this.isDry = dryRun;
    this.hasHeader = false;
    this.isDamaged = false;
    if (erase && !dryRun) this.sides.write(NO_BYTES, false);
  }

  override erase(): void {
    super.erase();
    if (!this.isDry && this.erased === 1) this.sides.write(NO_BYTES, false);
  }

  override write(chunk: Uint8Array, paged: boolean): void {
    const written = this.isDry ? chunk : this.faults.maybeCorrupted(chunk);
    super.write(written, paged);
    this.isDamaged ||= written !== chunk;
    if (!this.isDry && !this.hasHeader) this.sides.write(chunk, false);
    this.hasHeader = true;
  }

  override finish(): Uint8Array | null {
    const image = super.finish();
    if (!image) return null;
    this.sides.write(image, !this.isDamaged && !this.faults.strikes('bad-boot'));
    this.sides.finish();
    return image;
  }
}
