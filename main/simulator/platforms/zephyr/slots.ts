/** What the boot loader and the application share: the slots, and which of them run. It outlasts the process. */
import { startsWith, toUtf8 } from '../../../../shared/bytes.ts';
import { layoutOf, type McubootBuild, mcubootBuildOf } from '../../../../shared/model/mcuboot-setup.ts';
import { buildImage, hasTrueHash, TRAILER_MAGIC } from '../../../images/mcuboot.ts';
import {
  imageNumbers,
  linkedFor,
  NETWORK_CORE_IMAGE,
  primaryOf,
  SLOT_BYTES,
  slotsOf,
} from '../../../images/simulated-slots.ts';
import type { Flash } from '../../board/flash.ts';
import type { Slot, Trailer } from './slot.ts';
import { imageIn } from './slot-contents.ts';

const RECORD = 'mcuboot-slots';
const FIRST_RECORD = 'mcuboot';

const IMAGE_OK_FROM_END = 24;

interface Saved {
  layout: string;
  /** With the bytes in base64. */
  slots: (Omit<Slot, 'bytes'> & { bytes: string })[];
  active: number[];
  inRecovery: boolean;
  inRam: string[];
  /** The setting, as it was at the last start. */
  recoverySetting: boolean;
}

/** From when every device swapped one image. */
interface FirstSaved {
  primary: string;
  secondary: string;
  swap: 'none' | 'test' | 'permanent' | 'revert';
}

export function erasedSlot(): Slot {
  return { bytes: new Uint8Array(), trailer: 'unset', history: 'new' };
}

/** A padded image brings its own. */
function trailerIn(bytes: Uint8Array): Trailer {
  if (!startsWith(bytes.subarray(SLOT_BYTES - TRAILER_MAGIC.length), TRAILER_MAGIC)) return 'unset';
  return bytes[SLOT_BYTES - IMAGE_OK_FROM_END] === 1 ? 'confirmed' : 'marked';
}

function factorySlot(slot: number, { mode }: McubootBuild): Slot {
  if (slot % 2 === 1) return erasedSlot();
  const body = toUtf8(slot === 0 ? 'wasmdock simulator' : 'wasmdock simulator, second image');
  return { bytes: buildImage([1, 0, 0], body, linkedFor(slot, mode)), trailer: 'confirmed', history: 'started' };
}

/** That device took any hash type and compressed images, and what it holds must go on booting. */
function migrateSlot(bytes: string, trailer: Trailer, history: Slot['history']): Saved['slots'][number] {
  const image = imageIn(Buffer.from(bytes, 'base64'));
  const isWhole = image !== null && (image.isEncrypted || hasTrueHash(image));
  return { bytes, trailer, history, ...(isWhole && { installedHash: image.hash }) };
}

function migrate({ primary, secondary, swap }: FirstSaved): Saved {
  const requests = { none: 'unset', revert: 'unset', test: 'marked', permanent: 'confirmed' } as const;
  return {
    layout: layoutOf(mcubootBuildOf()),
    slots: [
      migrateSlot(primary, swap === 'revert' ? 'trial' : 'confirmed', 'started'),
      migrateSlot(secondary, requests[swap], swap === 'revert' ? 'started' : 'new'),
    ],
    active: [0],
    inRecovery: false,
    inRam: [],
    recoverySetting: false,
  };
}

function load(flash: Flash | null): Saved | undefined {
  const first = flash?.record<FirstSaved>(FIRST_RECORD);
  return flash?.record<Saved>(RECORD) ?? (first && migrate(first));
}

export class Slots {
  /** For each image, the slot that it runs from. */
  active: number[];
  inRecovery: boolean;
  /** The footprints of the images that the last boot chose. They matter only where those were loaded to RAM. */
  inRam: string[];
  /** Whether the `recovery` setting has changed since the last start, which calls for a boot. */
  readonly needsBoot: boolean;
  private readonly slots: Slot[];

  /** Another layout is another boot loader, and comes with the factory's firmware. */
  constructor(
    readonly build: McubootBuild,
    private readonly flash: Flash | null,
  ) {
    const stored = load(flash);
    const saved = stored?.layout === layoutOf(build) ? stored : undefined;
    const images = imageNumbers(build);
    this.slots =
      saved?.slots.map((slot) => ({ ...slot, bytes: Buffer.from(slot.bytes, 'base64') })) ??
      images.flatMap((image) => slotsOf(image, build.mode)).map((slot) => factorySlot(slot, build));
    this.active = saved?.active ?? images.map(primaryOf);
    this.inRecovery = saved?.inRecovery ?? false;
    this.inRam = saved?.inRam ?? [];
    this.needsBoot = build.recovery !== (saved?.recoverySetting ?? false);
    if (stored && !saved) this.save();
  }

  get numbers(): number[] {
    return [...this.slots.keys()];
  }

  /** A slot that the device lacks reads as erased. */
  at(slot: number): Slot {
    return this.slots[slot] ?? erasedSlot();
  }

  activeOf(image: number): number {
    return this.active[image] ?? primaryOf(image);
  }

  /** The network core's flash, which the application core can write but not read. */
  isHidden(slot: number): boolean {
    return this.build.networkCore && slot === primaryOf(NETWORK_CORE_IMAGE);
  }

  /** Like `change`, it is kept only once `save` is called. */
  put(slot: number, contents: Slot): void {
    this.slots[slot] = contents;
  }

  change(slot: number, changes: Partial<Slot>): void {
    this.put(slot, { ...this.at(slot), ...changes });
  }

  write(slot: number, bytes: Uint8Array): void {
    const { trailer } = this.at(slot);
    this.change(slot, { bytes, trailer: trailer === 'unset' ? trailerIn(bytes) : trailer });
  }

  save(): void {
    const { flash, build, active, inRecovery, inRam } = this;
    if (!flash) return;
    const slots = this.slots.map((slot) => ({ ...slot, bytes: Buffer.from(slot.bytes).toString('base64') }));
    const saved: Saved = { layout: layoutOf(build), slots, active, inRecovery, inRam, recoverySetting: build.recovery };
    flash.saveRecord(RECORD, saved);
    if (flash.record(FIRST_RECORD)) flash.saveRecord(FIRST_RECORD, undefined);
  }
}
