import { DockError } from '../../../shared/errors.ts';
import type { Body, Command } from './packet.ts';

/** A reply's own `rc`. */
export const Rc = { unknown: 1, invalid: 3, badState: 6, unsupported: 8, tooNew: 13 } as const;

/** The image group's codes, which only version 2 gives. */
// biome-ignore format: a table
export const ImageError = {
  hashNotFound: 8, noFreeSlot: 9, noOffset: 20, noLength: 21, shortHeader: 22, badMagic: 23, badHash: 24, notNewer: 27,
  alreadyPending: 28, tooLarge: 30, pastLength: 31, slotIsActive: 33,
} as const;

// biome-ignore format: a table
const RC_TEXT = [
  '', 'an unknown error', 'it is out of memory', 'an argument is invalid', 'it timed out', 'it was not found',
  'it is in the wrong state', 'its reply is too large', 'its firmware lacks that command', 'the data is corrupt',
  'it is busy', 'access is denied', 'the protocol is too old', 'the protocol is too new',
];

const IMAGE_TEXT: Record<number, string> = {
  3: 'the slot holds no image',
  8: 'no slot holds that image',
  9: 'no slot is free, since an image is pending or on trial',
  12: 'writing to flash failed',
  13: 'erasing flash failed',
  23: 'it is not an MCUboot image',
  25: 'the image is linked for another address',
  27: 'the version is not newer',
  28: 'another image is pending or on trial',
  29: "the image's vector table is invalid",
  30: 'the image is too large for its slot',
  32: 'confirming is not allowed',
  33: 'that image is already running',
};

export class SmpRefusal extends DockError {
  constructor(command: Command, reason: string) {
    super(
      'device-refused',
      `The device refused the ${command} command: ${reason}.`,
      '`wasmdock firmware status` shows its slots.',
    );
  }
}

/** Null for success. */
export function refusalIn(command: Command, { rc, err }: Body): SmpRefusal | null {
  const { group, rc: code } = (err ?? {}) as Body;
  if (typeof code === 'number' && code !== 0)
    return new SmpRefusal(command, (group === 1 && IMAGE_TEXT[code]) || `error ${code} of group ${Number(group)}`);
  return typeof rc === 'number' && rc !== 0 ? new SmpRefusal(command, RC_TEXT[rc] ?? `error ${rc}`) : null;
}
