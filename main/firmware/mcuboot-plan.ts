/** Decides whether images may go onto an MCUboot device, and says what that will and will not guarantee. */
import { DockError } from '../../shared/errors.ts';
import type { UpdatePlan } from '../../shared/model/firmware.ts';
import type { IndexedImage } from '../images/firmware-file.ts';
import { compareVersions } from '../images/mcuboot.ts';
import { signingOf } from '../images/signatures.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { refuseDowngrade, resumes, type UpdateRules, unsuitable } from './updater.ts';

export interface McubootTarget {
  device: string;
  slots: SlotState[];
  /** Null if the device does not tell. */
  mode: number | null;
  tellsSlotSize: boolean;
}

/** With a scratch area, by moving, and by offset. */
const SWAP_MODES = [1, 3, 9];
const OVERWRITE_MODE = 2;

type Findings = Pick<UpdatePlan, 'verified' | 'unverified' | 'warnings'>;

export function runningSlot(slots: SlotState[], { index }: { index: number }): SlotState | undefined {
  return slots.find((slot) => slot.image === index && slot.active);
}

export function spareSlot(slots: SlotState[], { index }: { index: number }): SlotState | undefined {
  return slots.find((slot) => slot.image === index && !slot.active);
}

export function runs(slots: SlotState[], image: IndexedImage): boolean {
  return runningSlot(slots, image)?.hash === image.hash;
}

export function judgeImage(fileName: string, image: IndexedImage, trustedKeys: readonly string[]): Findings {
  if (!image.isBootable) throw unsuitable(`${fileName} is marked as not bootable.`, 'Give the application’s image.');
  const { scheme, isTrusted, usesTestKey } = signingOf(image, trustedKeys);
  const warnings = usesTestKey
    ? ['It is signed with one of MCUboot’s public test keys, which anyone can sign with.']
    : [];
  if (image.isEncrypted && trustedKeys.length > 0)
    throw unsuitable(
      `${fileName} is encrypted, so its signature cannot be checked against your keys.`,
      'To leave that to the boot loader, remove them with `wasmdock firmware keys remove`.',
    );
  if (image.isEncrypted)
    return {
      verified: [],
      unverified: ['Its hash and its signature: it is encrypted. The boot loader checks them.'],
      warnings,
    };
  if (trustedKeys.length > 0 && !isTrusted)
    throw unsuitable(
      `${fileName} is not signed by a key that you trust.`,
      'Sign it, or add its key with `wasmdock firmware keys add`.',
    );
  return {
    verified: [
      'Its contents match its hash.',
      ...(isTrusted ? [`Its ${scheme} signature is by a key that you trust.`] : []),
    ],
    unverified: isTrusted
      ? []
      : [scheme ? `Its ${scheme} signature: no key is trusted yet.` : 'Who made it: it is not signed.'],
    warnings,
  };
}

function checkReady({ device, slots, mode }: McubootTarget, image: IndexedImage): void {
  if (mode !== null && mode !== OVERWRITE_MODE && !SWAP_MODES.includes(mode))
    throw new DockError(
      'unsupported',
      `${device} runs MCUboot in mode ${mode}, and wasmdock updates only the swap and overwrite modes.`,
      'Use a general SMP client, such as smpmgr.',
    );
  if (runs(slots, image)) return;
  const [running, spare] = [runningSlot(slots, image), spareSlot(slots, image)];
  if (running && !running.confirmed)
    throw new DockError(
      'device-refused',
      `${device} has ${running.version} on trial, and needs its other slot to go back.`,
      'Keep it with `wasmdock firmware confirm`, or reset the device to revert.',
    );
  if (spare?.pending && spare.hash !== image.hash)
    throw new DockError(
      'device-refused',
      `${device} is about to boot another image, ${spare.version}.`,
      'Reset it first.',
    );
}

export function planMcuboot(
  fileName: string,
  images: IndexedImage[],
  target: McubootTarget,
  rules: UpdateRules,
): UpdatePlan {
  const { device, slots, mode, tellsSlotSize } = target;
  const findings = images.map((image) => judgeImage(fileName, image, rules.trustedKeys));
  for (const image of images) checkReady(target, image);
  const canRevert = mode !== OVERWRITE_MODE;
  if (!canRevert && !rules.confirm)
    throw new DockError(
      'unsupported',
      `${device} overwrites its firmware, so an image cannot be left on trial.`,
      'Leave out `--no-confirm`.',
    );
  const versionOf = (image: IndexedImage): string => runningSlot(slots, image)?.version ?? 'unknown';
  const change = {
    device,
    from: images.map(versionOf).join(' and '),
    to: images.map(({ version }) => version).join(' and '),
  };
  const needed = images.filter((image) => !runs(slots, image));
  const order = needed.map((image) =>
    runningSlot(slots, image) ? compareVersions(image.version, versionOf(image)) : 1,
  );
  const isOnTrial = images.some((image) => runningSlot(slots, image)?.confirmed === false);
  const isFinishing = resumes(rules, change.from) || (needed.length === 0 && isOnTrial);
  const action = isFinishing
    ? 'finish'
    : order.some((each) => each < 0)
      ? 'downgrade'
      : order.some(Boolean)
        ? 'update'
        : 'reinstall';
  if (needed.length === 0 && !isFinishing)
    throw new DockError(
      'up-to-date',
      `${device} already runs this very image, ${change.to}.`,
      'There is nothing to do.',
    );
  if (action === 'downgrade' && !rules.allowDowngrade) throw refuseDowngrade(change);
  if (action === 'reinstall' && !rules.reinstall)
    throw new DockError(
      'already-exists',
      `${device} runs another build of ${change.to}.`,
      'Raise the version, or ask for a reinstall (`--reinstall`).',
    );

  const all = (kind: keyof Findings): string[] => [...new Set(findings.flatMap((each) => each[kind]))];
  return {
    ...change,
    kind: 'mcuboot',
    fileName,
    action,
    steps: [
      ...needed
        .filter((image) => spareSlot(slots, image)?.hash !== image.hash)
        .map(({ index }) => `Upload to the second slot of image ${index}.`),
      needed.length > 0
        ? `Boot it${canRevert ? ' on trial' : ''}, and check the hash of what runs.`
        : 'Check the hash of what runs.',
      rules.confirm ? 'Confirm it.' : 'Leave it on trial: the next reset reverts it, unless it is confirmed.',
    ],
    verified: [...all('verified'), ...(tellsSlotSize ? ['It fits the slot.'] : [])],
    unverified: [
      ...all('unverified'),
      'That it is for this board: an image does not say.',
      ...(tellsSlotSize ? [] : ['That it fits: the device tells only by refusing the first chunk.']),
      ...(mode === null ? ['That the device can revert: it does not tell its upgrade mode.'] : []),
    ],
    warnings: [
      ...all('warnings'),
      ...(canRevert ? [] : ['This boot loader overwrites the old firmware, so there is no way back.']),
      ...(needed.length > 0
        ? ['A WAMR device forgets its applets when it restarts. Install them again afterwards.']
        : []),
    ],
  };
}
