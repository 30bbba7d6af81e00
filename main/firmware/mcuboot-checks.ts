/** What can be known of one image before it is sent. Each check throws, or says what it has and has not verified. */

import { DockError } from '../../shared/errors.ts';
import type { UpdatePlan } from '../../shared/model/firmware.ts';
import { formatBytes } from '../../shared/units.ts';
import { compareReleases, type McubootImage } from '../images/mcuboot.ts';
import { signingOf } from '../images/signatures.ts';
import type { SlotState } from '../protocols/smp/client.ts';
import { checkSuitsMethod, METHODS, type MethodName } from './mcuboot-method.ts';
import { eraseCommand } from './mcuboot-outcome.ts';
import { isOnTrial, lists, runningSlot, spareSlot, spareSlotNumber } from './mcuboot-slots.ts';
import { currentSlot, type Destination, type ImageTarget } from './mcuboot-targets.ts';
import { checkFits, unsuitable } from './updater.ts';

export type PlanFindings = Partial<Pick<UpdatePlan, 'verified' | 'unverified' | 'warnings'>>;

const HASH_NAMES: Record<number, string> = { 64: 'SHA-256', 96: 'SHA-384', 128: 'SHA-512' };

export function judgeImage(
  fileName: string,
  image: McubootImage,
  trustedKeys: readonly string[],
): Required<PlanFindings> {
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

/** A device is built for one kind of hash, and does not see an image that has another. */
function checkHashKind(fileName: string, { image }: ImageTarget, { device, survey }: Destination): void {
  const listed = survey.slots.find(({ hash }) => HASH_NAMES[hash.length])?.hash;
  if (!listed || listed.length === image.hash.length) return;
  throw unsuitable(
    `${fileName} has a ${HASH_NAMES[image.hash.length]} hash, and ${device} knows only ${HASH_NAMES[listed.length]}.`,
    'Sign it with the kind of hash that the board was built for, which is `--sha` in imgtool.',
  );
}

/** The boot loader keeps a slot's end for its trailer, and to swap, a sector more. Only the device knows how much. */
function checkRoom(fileName: string, { index, image }: ImageTarget, { survey }: Destination): PlanFindings {
  const { slots = [], maxImageBytes = null } = survey.layout?.find((each) => each.image === index) ?? {};
  const sizeOf = (number: number): number | null => slots.find(({ slot }) => slot === number)?.bytes ?? null;
  checkFits(fileName, image.installedBytes, maxImageBytes ?? sizeOf(0));
  if (!survey.isInRecovery) checkFits(fileName, image.bytes.length, sizeOf(spareSlotNumber(survey.slots, index)));
  if (maxImageBytes !== null) return { verified: ['It fits the slot, with room for the boot loader’s trailer.'] };
  const slotBytes = sizeOf(0);
  if (slotBytes === null) return { unverified: ['That it fits: the device does not tell the size of its slots.'] };
  const left = formatBytes(slotBytes - image.installedBytes);
  return { unverified: [`That it leaves the boot loader enough of the slot: it leaves ${left}.`] };
}

function checkVersion(fileName: string, { index, image, isHidden }: ImageTarget, to: Destination): void {
  const { device, survey, method } = to;
  const current = isHidden ? undefined : currentSlot(survey, index);
  if (!current) return;
  const order = compareReleases(image.version, current.version);
  const refuse = (why: string): DockError =>
    unsuitable(
      `${device} ${why}, and ${fileName} is ${image.version}, which is ${order < 0 ? 'older' : 'no newer'} than ${current.version}.`,
      'Sign the same firmware with a higher version.',
    );
  if (order < 0 && survey.refusesDowngrades) throw refuse('has a boot loader that refuses downgrades');
  // Of two equal versions, the boot loader takes slot 0.
  const wouldLose = order < 0 || (order === 0 && current.slot === 0);
  if (METHODS[method].picksNewest && wouldLose) throw refuse('boots the slot with the higher version');
}

function checkDependencies(
  fileName: string,
  target: ImageTarget,
  all: ImageTarget[],
  { device, survey }: Destination,
): PlanFindings {
  const verified: string[] = [];
  const unverified: string[] = [];
  for (const { image: index, version } of target.image.dependencies) {
    const needs = `image ${index} at ${version} or later`;
    const spare = spareSlot(survey.slots, index);
    const onDevice = spare?.pending ? spare : currentSlot(survey, index);
    const then = all.find((other) => other.index === index)?.image.version ?? onDevice?.version;
    if (then === undefined) unverified.push(`That the device has ${needs}, which it needs: that image is not listed.`);
    else if (compareReleases(then, version) >= 0) verified.push(`It has the ${needs} that it needs.`);
    else
      throw unsuitable(
        `${fileName} needs ${needs}, and ${device} would have ${then}.`,
        `Update image ${index} first, or both together from one zip.`,
      );
  }
  return { verified, unverified };
}

/** Under direct execution an image is linked for one slot, and a device does not tell where its slots are. */
function checkLinking({ index, image, builds }: ImageTarget, { survey, method }: Destination): PlanFindings {
  const isTiedToSlot = builds.length > 1 || image.fixedAddress !== null;
  if (survey.isInRecovery)
    return isTiedToSlot && builds.length === 1
      ? { unverified: ['That it is linked for slot 0, which recovery writes.'] }
      : {};
  const runsInPlace = METHODS[method].picksNewest || (method === 'untold' && isTiedToSlot);
  if (!runsInPlace || image.isRamLoad) return {};
  const slot = spareSlotNumber(survey.slots, index);
  if (builds.length > 1) return { verified: [`It is the build for slot ${slot}, which is the free one.`] };
  if (method === 'untold')
    return { unverified: [`That it is linked for slot ${slot}, if the device runs its firmware from either slot.`] };
  const otherwise = image.fixedAddress === null ? 'If it is not, it crashes.' : 'If it is not, the old image stays.';
  return { unverified: [`That it is linked for slot ${slot}, which is the free one. ${otherwise}`] };
}

/** With nothing to mark an image, "pending" means only that its version is higher. */
export function isMarked(spare: SlotState | undefined, method: MethodName): boolean {
  return spare?.pending === true && METHODS[method].noWayBack === null;
}

function checkSpareIsFree({ index, image }: ImageTarget, { device, survey, method }: Destination): void {
  const running = runningSlot(survey.slots, index);
  const spare = spareSlot(survey.slots, index);
  if (survey.isInRecovery) return;
  if (running && isOnTrial(running))
    throw new DockError(
      'device-refused',
      `${device} has ${running.version} on trial, and needs its other slot to go back.`,
      'Keep it with `wasmdock firmware confirm`, or go back with `wasmdock firmware reset`.',
    );
  if (spare && isMarked(spare, method) && !lists(spare, image))
    throw new DockError(
      'device-refused',
      `${device} is about to boot another image, ${spare.version}.`,
      `Remove that with \`${eraseCommand(index)}\`, or let it boot with \`wasmdock firmware reset\`.`,
    );
}

/** The update's reset would also boot, or revert, an image that is no part of it. */
function checkOthersAreSettled(all: ImageTarget[], { device, survey }: Destination): void {
  const others = survey.isInRecovery
    ? []
    : survey.slots.filter(({ image }) => !all.some(({ index }) => index === image));
  const unsettled = others.find((slot) => slot.pending || isOnTrial(slot));
  if (!unsettled) return;
  const { image, version, pending } = unsettled;
  throw new DockError(
    'device-refused',
    `${device} has ${version} ${pending ? 'pending' : 'on trial'} in image ${image}, which this update’s reset would ${pending ? 'boot' : 'revert'}.`,
    `Settle that first, with \`wasmdock firmware ${pending ? `erase --image ${image}` : 'confirm'}\` or \`wasmdock firmware reset\`.`,
  );
}

function checkTarget(fileName: string, target: ImageTarget, all: ImageTarget[], to: Destination): PlanFindings[] {
  checkSuitsMethod(fileName, target.image, to.device, to.method);
  checkHashKind(fileName, target, to);
  const findings = [
    checkRoom(fileName, target, to),
    checkDependencies(fileName, target, all, to),
    checkLinking(target, to),
  ];
  checkSpareIsFree(target, to);
  return findings;
}

/** `needed` are the images that the device does not run yet, and `all` are those of the whole update. */
export function checkTargets(
  fileName: string,
  needed: ImageTarget[],
  all: ImageTarget[],
  to: Destination,
): PlanFindings[] {
  const findings = needed.flatMap((target) => checkTarget(fileName, target, all, to));
  if (needed.length > 0) checkOthersAreSettled(all, to);
  for (const target of needed) checkVersion(fileName, target, to);
  return findings;
}
