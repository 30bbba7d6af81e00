/** Decides whether images may go onto an MCUboot device, and says what that will and will not guarantee. */
import { DockError } from '../../shared/errors.ts';
import type { UpdatePlan } from '../../shared/model/firmware.ts';
import { compareVersions } from '../images/mcuboot.ts';
import { checkTargets, isMarked, judgeImage, type PlanFindings } from './mcuboot-checks.ts';
import { METHODS } from './mcuboot-method.ts';
import { isOnTrial, lists, recoveryValidates, spareSlot, spareSlotNumber } from './mcuboot-slots.ts';
import { currentSlot, type Destination, type ImageTarget, runs } from './mcuboot-targets.ts';
import { refuseDowngrade, resumes, type UpdateRules } from './updater.ts';

export interface McubootPlan {
  plan: UpdatePlan;
  /** The images are confirmed before they boot, since a trial is impossible or would do harm. */
  isPermanent: boolean;
  /** The images that are known to be whole in their slots already. */
  alreadySent: ImageTarget[];
}

type Change = Pick<UpdatePlan, 'device' | 'from' | 'to'>;

/**
 * A revert fills an nRF5340's network core with whatever is in RAM:
 * https://github.com/nrfconnect/sdk-nrf, "Simultaneous multi-image DFU with nRF5340 DK"
 */
const HIDDEN_CORE = 'has a core that cannot go back to its old image';

/** A listed hash is no proof of a whole upload, except where recovery has validated the image. */
function isWholeInSlot({ index, image }: ImageTarget, { survey, method }: Destination, rules: UpdateRules): boolean {
  if (survey.isInRecovery) return recoveryValidates(image) && lists(currentSlot(survey, index), image);
  const spare = spareSlot(survey.slots, index);
  const wasSent = rules.unfinished?.hasSameFiles === true && rules.unfinished.hasSentAll;
  return lists(spare, image) && (isMarked(spare, method) || wasSent);
}

function actionOf(needed: ImageTarget[], { survey }: Destination, isFinishing: boolean): UpdatePlan['action'] {
  if (isFinishing) return 'finish';
  const order = needed.map(({ index, image, isHidden }) => {
    const current = isHidden ? undefined : currentSlot(survey, index);
    return current ? compareVersions(image.version, current.version) : 1;
  });
  if (order.some((each) => each < 0)) return 'downgrade';
  return order.some((each) => each > 0) ? 'update' : 'reinstall';
}

function checkConsent(action: UpdatePlan['action'], change: Change, rules: UpdateRules): void {
  if (action === 'downgrade' && !rules.allowDowngrade) throw refuseDowngrade(change);
  if (action === 'reinstall' && !rules.reinstall)
    throw new DockError(
      'already-exists',
      `${change.device} has another build of ${change.to}.`,
      'Raise the version, or ask for a reinstall (`--reinstall`).',
    );
}

function recoverySteps(toSend: ImageTarget[]): string[] {
  return [
    ...toSend.map(({ index }) => `Erase the firmware in image ${index}, and write the new one in its place.`),
    'Reset the device, and check that the boot loader accepts it and what runs.',
  ];
}

function applicationSteps(
  toSend: ImageTarget[],
  needed: ImageTarget[],
  to: Destination,
  trial: 'confirm' | 'leave' | null,
): string[] {
  const slotName = (index: number): string => (spareSlotNumber(to.survey.slots, index) === 1 ? 'second' : 'first');
  const boot = trial ? 'Boot it on trial' : 'Boot it for good';
  const ending = {
    confirm: 'Confirm it.',
    leave: 'Leave it on trial: the next reset reverts it, unless it is confirmed.',
  };
  return [
    ...toSend.map(({ index }) => `Upload to the ${slotName(index)} slot of image ${index}.`),
    needed.length > 0 ? `${boot}, and check the hash of what runs.` : 'Check the hash of what runs.',
    ...(trial ? [ending[trial]] : []),
  ];
}

function caveatsOf(needed: ImageTarget[], { device, method }: Destination, rules: UpdateRules): PlanFindings {
  const hidden = needed.filter(({ isHidden }) => isHidden);
  const mayOverwrite = method === 'untold' && needed.some(({ image }) => image.isCompressed);
  const leavesOtherImage = !rules.confirm && needed.some(({ index }) => index > 0);
  const warnings = [
    ...(mayOverwrite
      ? ['Only a boot loader that overwrites takes a compressed image, and then there is no way back.']
      : []),
    ...(leavesOtherImage
      ? [
          'By default Zephyr lets only image 0 be confirmed from outside. To keep the others, run the update again without `--no-confirm`.',
        ]
      : []),
    ...(method === 'overwrite' ? ['This boot loader overwrites the old firmware, so there is no way back.'] : []),
    ...(hidden.length > 0 && method !== 'overwrite' ? [`${device} ${HIDDEN_CORE}, so there is no trial.`] : []),
    ...(needed.length > 0
      ? ['A WAMR device forgets its applets when it restarts. Install them again afterwards.']
      : []),
  ];
  const unverified = [
    'That it is for this board: an image does not say.',
    ...(method === 'untold' ? ['That the device can revert: it does not tell its upgrade mode.'] : []),
    ...hidden.map(({ index }) => `What image ${index} runs, before or after: the device does not list that slot.`),
  ];
  return { warnings, unverified };
}

export function planMcuboot(
  fileName: string,
  targets: ImageTarget[],
  to: Destination,
  rules: UpdateRules,
): McubootPlan {
  const { device, survey } = to;
  const method = METHODS[to.method];
  const needed = targets.filter((target) => survey.isInRecovery || !runs(survey.slots, target));
  const findings = [
    ...targets.map(({ image }) => judgeImage(fileName, image, rules.trustedKeys)),
    ...checkTargets(fileName, needed, targets, to),
    caveatsOf(needed, to, rules),
  ];

  const hasHiddenCore = needed.some(({ isHidden }) => isHidden);
  const isConfirmOnly = method.hasTrial === false || hasHiddenCore;
  if (isConfirmOnly && !rules.confirm)
    throw new DockError(
      'unsupported',
      `${device} ${method.hasTrial === false ? method.says : HIDDEN_CORE}, so an image cannot be left on trial.`,
      'Leave out `--no-confirm`.',
    );

  const versionNow = ({ index, isHidden }: ImageTarget): string =>
    (!isHidden && currentSlot(survey, index)?.version) || (survey.isInRecovery ? 'nothing valid' : 'unknown');
  const change = {
    device,
    from: targets.map(versionNow).join(' and '),
    to: targets.map(({ image }) => image.version).join(' and '),
  };
  const alreadySent = needed.filter((target) => isWholeInSlot(target, to, rules));
  const toSend = needed.filter((target) => !alreadySent.includes(target));
  const awaitsConfirming = needed.length === 0 && survey.slots.some(isOnTrial);
  const awaitsReset = survey.isInRecovery && toSend.length === 0;
  const isFinishing = resumes(rules, change.from) || awaitsConfirming || awaitsReset;
  if (needed.length === 0 && !isFinishing)
    throw new DockError(
      'up-to-date',
      `${device} already runs this very image, ${change.to}.`,
      'There is nothing to do.',
    );
  const action = actionOf(needed, to, isFinishing);
  checkConsent(action, change, rules);

  const all = (kind: keyof PlanFindings): string[] => [...new Set(findings.flatMap((each) => each[kind] ?? []))];
  const trial = isConfirmOnly ? null : rules.confirm ? 'confirm' : 'leave';
  const isGuess = survey.mode === null && (to.method === 'ram-load' || to.method === 'direct-xip');
  const changesFirmware = survey.isInRecovery ? toSend.length > 0 : needed.length > 0;
  const plan: UpdatePlan = {
    ...change,
    kind: 'mcuboot',
    fileName,
    action,
    steps: survey.isInRecovery ? recoverySteps(toSend) : applicationSteps(toSend, needed, to, trial),
    verified: all('verified'),
    unverified: all('unverified'),
    warnings: all('warnings'),
    noWayBack:
      method.noWayBack && changesFirmware
        ? `${device} ${method.says}${isGuess ? ', to judge by the image' : ''}. ${method.noWayBack}`
        : null,
    hasTrial: !isConfirmOnly,
  };
  return { plan, isPermanent: hasHiddenCore || to.method === 'overwrite', alreadySent };
}
