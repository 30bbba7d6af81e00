/** The SMP server of a Zephyr application. */
import type { McubootMode } from '../../../../shared/model/mcuboot-modes.ts';
import { Group, ImageError, Rc } from '../../../protocols/smp/errors.ts';
import { type Body, Op, type Packet } from '../../../protocols/smp/packet.ts';
import type { Board } from '../../board/board.ts';
import { type CommandResult, ImageGroup } from './image-group.ts';
import { commandOf, type Server } from './server.ts';
import { ApplicationGroups, version1Code } from './services.ts';
import type { Slots } from './slots.ts';

const BOOT_MODE_BOOT_LOADER = 1;
const QUERY_UNANSWERED = 3;

/** MCUboot's own numbers. Of its three ways to swap, this is the one that moves sectors. */
const MODE_NUMBERS: Record<McubootMode, number> = {
  'single-slot': 0,
  overwrite: 2,
  swap: 3,
  'direct-xip': 4,
  'direct-xip-revert': 5,
  'ram-load': 6,
};

/** What version 1 gives in place of a group's codes. The rest are "unknown". */
const OLD_CODES: [group: number, rc: number, codes: number[]][] = [
  [Group.os, Rc.notFound, [QUERY_UNANSWERED]],
  [Group.image, Rc.badState, [ImageError.noFreeSlot, ImageError.notNewer, ImageError.alreadyPending]],
  [Group.image, Rc.invalid, [ImageError.noOffset, ImageError.noLength, ImageError.shortHeader, ImageError.badHash]],
];

function refusalOf({ version, group }: Packet, rc: number): Body {
  if (version === 2) return { err: { group, rc } };
  const old = OLD_CODES.find(([owner, , codes]) => owner === group && codes.includes(rc));
  return { rc: old?.[1] ?? version1Code(group, rc) };
}

export class SmpServer implements Server {
  readonly bufferBytes = 2048;
  reset: Server['reset'] = null;
  private readonly images: ImageGroup;
  private readonly services: ApplicationGroups;

  constructor(
    private readonly slots: Slots,
    board: Board,
  ) {
    this.images = new ImageGroup(slots, board.faults);
    this.services = new ApplicationGroups(board);
  }

  answer(request: Packet): Packet {
    const outcome = request.version > 2 ? { rc: Rc.tooNew } : (this.serve(request) ?? { rc: Rc.unsupported });
    return {
      ...request,
      op: request.op + 1,
      version: Math.min(request.version, 2),
      body: typeof outcome === 'number' ? refusalOf(request, outcome) : outcome,
    };
  }

  /** An application in the only slot cannot overwrite itself. */
  private get hasImageGroup(): boolean {
    return this.slots.build.mode !== 'single-slot';
  }

  private serve(request: Packet): CommandResult {
    const { group, body } = request;
    const command = commandOf(request);
    const isWrite = request.op === Op.write;
    switch (command) {
      case undefined:
        return null;
      case 'echo':
        return { r: body.d ?? '' };
      case 'reset':
        if (!isWrite) return null;
        this.reset = body.boot_mode === BOOT_MODE_BOOT_LOADER ? 'into-recovery' : 'normal';
        return {};
      case 'parameters':
        return { buf_size: this.bufferBytes, buf_count: 4 };
      case 'bootloader':
        return this.bootLoaderInfo(body);
      case 'groups':
        return { groups: Object.values(Group).filter((each) => each !== Group.image || this.hasImageGroup) };
      default:
        if (group !== Group.image) return this.services.answer(command, isWrite, body);
        return this.hasImageGroup ? this.images.answer(command, isWrite, body) : null;
    }
  }

  private bootLoaderInfo({ query }: Body): CommandResult {
    const { mode, noDowngrade, silent } = this.slots.build;
    if (silent) return null;
    if (query === undefined) return { bootloader: 'MCUboot' };
    if (query !== 'mode') return QUERY_UNANSWERED;
    return { mode: MODE_NUMBERS[mode], ...(noDowngrade && { 'no-downgrade': true }) };
  }
}
