/** What a device's refusal means, and what to do about it. */
import { DockError } from '../../../shared/errors.ts';
import { type Body, COMMANDS, type Command } from './packet.ts';

export const Group = { os: 0, image: 1, statistics: 2, files: 8, shell: 9, enumeration: 10 } as const;

/** A reply's own `rc`. Version 1 folds each group's codes into these. */
// biome-ignore format: a table
export const Rc = {
  unknown: 1, noMemory: 2, invalid: 3, notFound: 5, badState: 6, replyTooLarge: 7, unsupported: 8, corrupt: 9, busy: 10,
  accessDenied: 11, tooNew: 13,
} as const;

/** The image group's codes, which only version 2 gives. So it is for each group below. */
// biome-ignore format: a table
export const ImageError = {
  hashNotFound: 8, noFreeSlot: 9, flashOpenFailed: 10, badSlot: 14, noOffset: 20, noLength: 21, shortHeader: 22,
  badMagic: 23, badHash: 24, notNewer: 27, alreadyPending: 28, tooLarge: 30, pastLength: 31, confirmDenied: 32,
  slotIsActive: 33,
} as const;

// biome-ignore format: a table
export const FileError = {
  unknown: 1, badName: 2, notFound: 3, isFolder: 4, seekFailed: 6, writeFailed: 10, wrongOffset: 11, pastEnd: 12,
  noSuchHash: 13, noMountPoint: 14, empty: 16,
} as const;

export const ShellError = { tooLong: 2, empty: 3 } as const;

export const StatisticsError = { badGroup: 2, badName: 3 } as const;

type Explanation = readonly [reason: string, hint?: string];
type Explanations = Partial<Record<number, Explanation>>;

const SEE_SLOTS = '`wasmdock firmware status` shows its slots.';
const SEE_LOG = "The device's log may say more.";
const FREE_A_SLOT =
  '`wasmdock firmware confirm` keeps an image on trial, and `wasmdock firmware reset` reverts it. `wasmdock firmware erase` drops a pending one.';
const CHECK_FLASH = 'Try again. If it fails again, check the flash partitions of its firmware, and its log.';
const REBUILD = 'Build the image for this board and this slot, and sign it again.';
const FULL_PATH = 'Give the whole path, from its mount point on, such as /lfs1/app.wasm.';
const EXISTING_FOLDER = `${FULL_PATH} The folder must exist.`;
const SHORTER_COMMAND = 'Shorten it, or build the firmware with a larger CONFIG_SHELL_CMD_BUFF_SIZE.';
const LARGER_BUFFER = 'Build the firmware with a larger CONFIG_MCUMGR_TRANSPORT_NETBUF_SIZE.';
const LIST_STATISTICS = '`wasmdock stats` shows the groups that it has.';

/** The Kconfig option that gives Zephyr each command, and what the command is for. */
const FEATURES: Record<Command, readonly [feature: string, option: string]> = {
  echo: ['echo command', 'CONFIG_MCUMGR_GRP_OS_ECHO'],
  consoleEcho: ['console echo control', 'CONFIG_MCUBOOT_SERIAL'],
  tasks: ['task list', 'CONFIG_MCUMGR_GRP_OS_TASKSTAT'],
  reset: ['reset command', 'CONFIG_REBOOT'],
  parameters: ['buffer parameters', 'CONFIG_MCUMGR_GRP_OS_MCUMGR_PARAMS'],
  bootloader: ['boot loader information', 'CONFIG_MCUMGR_GRP_OS_BOOTLOADER_INFO'],
  state: ['image management', 'CONFIG_MCUMGR_GRP_IMG'],
  upload: ['image management', 'CONFIG_MCUMGR_GRP_IMG'],
  erase: ['command to erase a slot', 'CONFIG_MCUMGR_GRP_IMG'],
  slotInfo: ['slot information', 'CONFIG_MCUMGR_GRP_IMG_SLOT_INFO'],
  statistics: ['statistics', 'CONFIG_MCUMGR_GRP_STAT'],
  statisticsList: ['statistics', 'CONFIG_MCUMGR_GRP_STAT'],
  file: ['file management', 'CONFIG_MCUMGR_GRP_FS'],
  fileStatus: ['file status', 'CONFIG_MCUMGR_GRP_FS_FILE_STATUS'],
  fileHash: ['file hashes', 'CONFIG_MCUMGR_GRP_FS_CHECKSUM_HASH'],
  fileHashKinds: ['list of file hashes', 'CONFIG_MCUMGR_GRP_FS_CHECKSUM_HASH_SUPPORTED_CMD'],
  fileClose: ['file management', 'CONFIG_MCUMGR_GRP_FS'],
  shell: ['shell management', 'CONFIG_MCUMGR_GRP_SHELL'],
  groups: ['list of command groups', 'CONFIG_MCUMGR_GRP_ENUM'],
};

const GENERAL: Explanations = {
  1: ['an unknown error'],
  2: ['it is out of memory', 'Try again, or reset it with `wasmdock firmware reset`.'],
  3: ['an argument is invalid'],
  4: ['it timed out', 'Try again.'],
  5: ['it was not found'],
  6: ['it is in the wrong state'],
  7: ['its reply is too large for its buffer', LARGER_BUFFER],
  9: ['the data is corrupt', 'Try again.'],
  10: ['it is busy', 'Try again in a moment.'],
  11: ['access is denied', 'Its application decides what is allowed. It may have to be unlocked first.'],
  12: ['the protocol is too old', 'Update wasmdock.'],
  13: ['the protocol is too new', 'Its firmware speaks neither version of SMP.'],
};

/** What a reply's own `rc` means within a group, where that says more. */
const FOLDED: Partial<Record<number, Explanations>> = {
  [Group.os]: { 10: ['it is busy', 'Try again in a moment. `wasmdock firmware reset --force` insists on a reset.'] },
  [Group.image]: { 6: ['it is in the wrong state, as when an image is pending or on trial', FREE_A_SLOT] },
  [Group.statistics]: {
    3: ['the name of the group is empty or too long', LIST_STATISTICS],
    5: ['it has no such group', LIST_STATISTICS],
  },
  [Group.files]: {
    1: ['the file system failed', 'It may be full or read-only, or the path may be a folder.'],
    3: ['the path is not valid, or is too long', `${FULL_PATH} CONFIG_MCUMGR_GRP_FS_PATH_LEN limits its length.`],
    5: ['there is no such file or folder', EXISTING_FOLDER],
  },
  [Group.shell]: {
    3: ['the command is empty or too long', SHORTER_COMMAND],
    7: ['it ran, but its output is too large for a reply', LARGER_BUFFER],
  },
};

const BY_GROUP: Partial<Record<number, Explanations>> = {
  [Group.os]: {
    2: ['the format is not valid'],
    3: ['it has no answer to that query'],
    4: ['its clock is not set'],
    5: ['its clock failed'],
    6: ['it has no valid answer to that query'],
  },
  [Group.image]: {
    2: ['it cannot read its flash layout', CHECK_FLASH],
    3: ['the slot holds no image'],
    4: ['the image in the slot has no TLVs, so it may be cut off', 'Upload it again.'],
    5: ['the image in the slot has an invalid TLV', REBUILD],
    6: ['the image in the slot has several hashes', REBUILD],
    7: ['the image in the slot has a TLV of the wrong size', REBUILD],
    8: ['no slot holds that image'],
    9: ['no slot is free, since an image is pending or on trial', FREE_A_SLOT],
    10: ['it cannot open that part of its flash', `It may have no such image or slot. ${SEE_SLOTS}`],
    11: ['reading flash failed', CHECK_FLASH],
    12: ['writing to flash failed', CHECK_FLASH],
    13: ['erasing flash failed', CHECK_FLASH],
    14: ['it has no such slot'],
    15: ['it is out of memory', 'Try again, or reset it with `wasmdock firmware reset`.'],
    16: ['another upload is writing to flash', 'Close any other tool that is uploading, and try again.'],
    17: ['no upload is under way', 'Try again.'],
    18: ['the slot has no flash device', CHECK_FLASH],
    19: ['the slot does not start at a flash page', CHECK_FLASH],
    20: ['the chunk has no valid offset', 'Try again.'],
    21: ['the upload has no valid length', 'Try again.'],
    22: ["the first chunk is shorter than an image's header", 'Give a larger --packet-size.'],
    23: ['it is not an MCUboot image', 'Use the signed image, such as zephyr.signed.bin.'],
    24: ['the hash is missing, or is of a kind that it lacks'],
    25: ['the image is linked for another address', REBUILD],
    26: ['it cannot read the version that it runs'],
    27: ['the version is not newer', 'Sign the image with a higher version.'],
    28: ['another image is pending or on trial', FREE_A_SLOT],
    29: ["the image's vector table is invalid", REBUILD],
    30: ['the image is too large for its slot', 'Make the image smaller, or check that it is for this board.'],
    31: ['it got more data than the upload announced', 'Close any other tool that is uploading, and try again.'],
    32: ['confirming is not allowed', `Its firmware confirms only an image that is running. ${SEE_SLOTS}`],
    33: ['that image is already running'],
    34: ['it does not know which slot it runs from', SEE_LOG],
  },
  [Group.statistics]: {
    2: ['it has no such group', LIST_STATISTICS],
    3: ['it has no statistics of that name', LIST_STATISTICS],
    4: ['a counter has a size that it cannot send'],
    5: ['it stopped while reading the counters', 'Try again.'],
  },
  [Group.files]: {
    1: [
      'the file system failed',
      'The path may be a folder. If downloads fail so, CONFIG_MCUMGR_TRANSPORT_WORKQUEUE_STACK_SIZE may be too small for a chunk.',
    ],
    2: ['the path is not valid', FULL_PATH],
    3: ['there is no such file', FULL_PATH],
    4: ['the path is a folder', 'Name a file in it.'],
    5: ['the file cannot be opened'],
    6: ['seeking in the file failed', 'The file may have changed meanwhile. Try again.'],
    7: ['reading the file failed'],
    8: ['the old file cannot be emptied'],
    9: ['the old file cannot be deleted'],
    10: ['writing the file failed', 'Its file system may be full. Delete a file, or send a smaller one.'],
    11: ['the file is not as long as what was sent so far', 'Close any other tool that writes to it, and try again.'],
    12: ['the offset is past the end of the file', 'The file may have changed meanwhile. Try again.'],
    13: ['it lacks that kind of hash', 'Build the firmware with CONFIG_MCUMGR_GRP_FS_HASH_SHA256=y.'],
    14: ['there is no such mount point or folder', EXISTING_FOLDER],
    15: ['the file system is read-only', 'Choose a path on another mount point.'],
    16: ['the file is empty'],
  },
  [Group.shell]: {
    2: ['the command is too long', SHORTER_COMMAND],
    3: ['the command is empty', '`wasmdock shell help` lists its commands.'],
  },
};

function explain(command: Command, group: number | null, rc: number): Explanation {
  if (group !== null) {
    const fallback = rc === Rc.unknown ? 'an unknown error' : `error ${rc} of group ${group}`;
    return BY_GROUP[group]?.[rc] ?? [fallback];
  }
  const [commandGroup] = COMMANDS[command];
  if (rc !== Rc.unsupported) return FOLDED[commandGroup]?.[rc] ?? GENERAL[rc] ?? [`error ${rc}`];
  const [feature, option] = FEATURES[command];
  return [
    `its firmware lacks that command, as it has no ${feature}`,
    `Build the firmware with ${option}=y. A boot loader in recovery has few commands, whatever the firmware has.`,
  ];
}

export class SmpRefusal extends DockError {
  constructor(
    readonly command: Command,
    /** Null if `rc` is the reply's own, and not a group's. */
    readonly group: number | null,
    readonly rc: number,
    /** Some refusals carry more, such as the length that a file has reached. */
    readonly reply: Body = {},
  ) {
    const [reason, hint] = explain(command, group, rc);
    const usualHint = COMMANDS[command][0] === Group.image ? SEE_SLOTS : SEE_LOG;
    super('device-refused', `The device refused the ${command} command: ${reason}.`, hint ?? usualHint);
  }
}

/** With a null group, `rc` is one of `Rc`. */
export function isRefusal(error: unknown, group: number | null, rc: number): error is SmpRefusal {
  return error instanceof SmpRefusal && error.group === group && error.rc === rc;
}

/** Null for success. */
export function refusalIn(command: Command, reply: Body): SmpRefusal | null {
  const { group, rc } = (reply.err ?? {}) as Body;
  if (typeof rc === 'number' && rc !== 0)
    return new SmpRefusal(command, typeof group === 'number' ? group : COMMANDS[command][0], rc, reply);
  return typeof reply.rc === 'number' && reply.rc !== 0 ? new SmpRefusal(command, null, reply.rc, reply) : null;
}
