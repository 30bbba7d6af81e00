/** Decides whether a firmware may go onto a Wasefire device, and says what that will and will not guarantee. */
import { toHex } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import type { UpdatePlan } from '../../shared/model/firmware.ts';
import type { BoardName, FirmwareSide } from '../../shared/model/wasefire.ts';
import type { WasefireFirmware } from '../images/firmware-file.ts';
import {
  type FlashBoard,
  NORDIC_ATTEMPTS,
  otherSide,
  readSideHeader,
  SIDE_HEADER_BYTES,
  type Side,
} from '../images/wasefire-side.ts';
import { checkFits, refuseDowngrade, resumes, type UpdateRules, unsuitable } from './updater.ts';

type NamedFirmware = WasefireFirmware & { fileName: string };

export interface SidesState {
  serial: string | null;
  side: Side;
  running: FirmwareSide;
  opposite: FirmwareSide | null;
  hasOneSide: boolean;
}

export interface WasefireTarget extends SidesState {
  device: string;
  board: BoardName;
  /** Of a side. Null if there is no limit, or the device does not tell. */
  capacity: number | null;
}

const EXECUTABLE_MAGICS = ['7f454c46', 'cffaedfe', 'cafebabe'];

const CAVEATS: Record<BoardName, Pick<UpdatePlan, 'unverified' | 'warnings'>> = {
  nordic: {
    unverified: ['That the file is intact: Nordic images and .wfb files have no checksum or signature.'],
    warnings: [
      'Nordic boots by a side’s header alone. After a power cut it may try the half-written side first, and need up to three resets.',
      'If the second side is damaged, or is left half written through three resets, the board may need a debug probe.',
    ],
  },
  opentitan: {
    // The keys moved in https://github.com/google/wasefire/commit/25ae5ed4, and the API version stayed. The manifest's
    // format version changed a week before, but says nothing: a device does not report it, and signing always set it to 2.
    unverified: [
      'The signature. The boot ROM checks it, and keeps the old side if it is wrong.',
      'That both firmwares number the store’s keys alike: neither the file nor the device tells.',
    ],
    warnings: [
      'An update removes the applet of a real OpenTitan. Install it again afterwards.',
      'Wasefire moved OpenTitan’s store keys by 8 on 18 August 2026. After an update across that change, an applet finds each entry 8 keys lower, and keys 0 to 7 are hidden. A downgrade moves them back up. Save what you need from the store first.',
    ],
  },
  host: {
    unverified: ['That the file is intact, and that the runner took it: it keeps no checksum.'],
    warnings: ['The host platform has one side, so there is no old firmware to fall back on.'],
  },
};

const MISMATCH_HINTS: Record<FlashBoard, string> = {
  nordic: 'Give two sides from one build.',
  // Mended in https://github.com/google/wasefire/commit/bb54683e
  opentitan:
    'Give two sides from one build. Before 13 August 2026, Wasefire’s xtask reversed the bytes of side B’s version in a bundle: build it with a later one.',
};

function identifyBoardImage({ fileName, label, sides }: NamedFirmware, board: FlashBoard): FirmwareSide {
  if (sides.B.length === 0)
    throw unsuitable(
      `${fileName} has one side, and this board needs two.`,
      'Give a .wfb file, or side A and then side B.',
    );
  const [a, b] = [sides.A, sides.B].map((side) =>
    side.length > SIDE_HEADER_BYTES[board] && !EXECUTABLE_MAGICS.includes(toHex(side.subarray(0, 4)))
      ? readSideHeader(board, side)
      : null,
  );
  if (!a || !b || (board === 'nordic' && Math.min(a.attempts, b.attempts) < NORDIC_ATTEMPTS))
    throw unsuitable(
      `${fileName} does not start as an image for this board (${board}) does.`,
      'Give the bundle that was built for it.',
    );
  if (a.version !== b.version || a.name !== b.name)
    throw unsuitable(`The two sides of ${fileName} differ in name or version.`, MISMATCH_HINTS[board]);
  if (!label && Buffer.compare(sides.A, sides.B) === 0)
    throw unsuitable(
      'The same image was given for both sides.',
      'Each is linked for one side. Give side A and then side B.',
    );
  return a;
}

function identifyRunner({ fileName, label, sides }: NamedFirmware): FirmwareSide {
  if (sides.B.length > 0 || !EXECUTABLE_MAGICS.includes(toHex(sides.A.subarray(0, 4))))
    throw unsuitable(
      `${fileName} is not a program, which is what the host platform runs.`,
      'Give the bundle that was built for it.',
    );
  return { name: label?.name ?? null, version: label ? toHex(label.version) : '' };
}

export interface WasefirePlan {
  plan: UpdatePlan;
  /** As the device will report it. Empty if that is not known. */
  version: string;
  /** The sides to write, in order. */
  passes: Side[];
}

export function planWasefire(firmware: NamedFirmware, target: WasefireTarget, rules: UpdateRules): WasefirePlan {
  const { fileName, sides } = firmware;
  const { device, board, capacity, side, running, opposite } = target;
  const { name, version } = board === 'host' ? identifyRunner(firmware) : identifyBoardImage(firmware, board);
  const hasNames = Boolean(name && running.name);
  if (hasNames && name !== running.name)
    throw unsuitable(
      `${fileName} is for the platform "${name}", and ${device} is "${running.name}".`,
      'Give the firmware that was built for it.',
    );
  checkFits(fileName, Math.max(sides.A.length, sides.B.length), capacity);

  const change = { device, from: running.version || 'unknown', to: version || 'unknown' };
  const isSame = version !== '' && version === running.version;
  const isOlder = version.length === running.version.length && version < running.version;
  const { unfinished } = rules;
  if (unfinished && unfinished.serial !== target.serial)
    throw new DockError(
      'device-refused',
      `The unfinished update of ${device} was of serial ${unfinished.serial}, and this board is ${target.serial}.`,
      'Connect that board and finish it, or give it up with `wasmdock firmware discard`.',
    );
  const isResumed = resumes(rules, change.from);
  // The version cannot tell whether an unfinished reinstall has written the running side.
  const runsIt = isSame && board !== 'host' && !rules.reinstall && !(isResumed && unfinished?.from === version);
  const isFinishing = isResumed || (runsIt && opposite?.version !== version);
  if (!isFinishing && isOlder && !rules.allowDowngrade) throw refuseDowngrade(change);
  if (!isFinishing && isSame && !rules.reinstall && unfinished)
    throw new DockError(
      'already-exists',
      `${device} runs ${version}, but its last update, from other files, stopped short.`,
      'Run `wasmdock firmware finish`, or ask for a reinstall (`--reinstall`).',
    );
  if (!isFinishing && isSame && !rules.reinstall)
    throw new DockError(
      'up-to-date',
      `${device} already runs ${version}.`,
      'To write it again, ask for a reinstall (`--reinstall`).',
    );

  const passes: Side[] = board === 'host' ? ['A'] : runsIt ? [otherSide(side)] : [otherSide(side), side];
  const plan: UpdatePlan = {
    ...change,
    kind: 'wasefire',
    fileName,
    noWayBack: null,
    hasTrial: false,
    action: isFinishing ? 'finish' : isOlder ? 'downgrade' : isSame ? 'reinstall' : 'update',
    steps:
      board === 'host'
        ? ['Replace the runner, and wait for it to start again.']
        : passes.map((each) => `Write side ${each}, reboot, and check that it runs ${version}.`),
    verified: [
      board === 'host' ? 'It is a program.' : 'Both sides have a header for this board, with one version.',
      ...(hasNames ? [`It is for this platform, ${name}.`] : []),
      ...(capacity === null ? [] : ['It fits a side.']),
    ],
    unverified: [
      ...CAVEATS[board].unverified,
      ...(firmware.label || board === 'host' ? [] : [`That ${fileName} are linked for sides A and B, in that order.`]),
      ...(hasNames ? [] : ['That it is for this platform: the file or the device has no name.']),
      ...(capacity === null && board !== 'host' ? ['That it fits: the device is too old to tell its size.'] : []),
    ],
    warnings: CAVEATS[board].warnings,
  };
  return { plan, version, passes };
}
