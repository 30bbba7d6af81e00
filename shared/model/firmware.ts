import { DockError, type ErrorData } from '../errors.ts';
import { formatBytes, formatDuration } from '../units.ts';

export type FirmwareKind = 'wasefire' | 'mcuboot';

interface FirmwareTraits {
  /** An unfinished update cannot be given up: the device has only so many boots of what is complete. */
  mustFinishBeforeReset: boolean;
  /** The device that such a file is for, as a message names it. */
  deviceNeeded: string;
}

export const ANY_UPDATABLE_DEVICE = 'a device whose firmware can be updated';

export const FIRMWARE_TRAITS: Record<FirmwareKind, FirmwareTraits> = {
  wasefire: { mustFinishBeforeReset: true, deviceNeeded: 'a Wasefire device' },
  mcuboot: { mustFinishBeforeReset: false, deviceNeeded: ANY_UPDATABLE_DEVICE },
};

/** A Wasefire side, or an MCUboot slot. */
export interface FirmwareSlot {
  name: string;
  /** Null if it is empty, or the device does not tell. */
  version: string | null;
  /** Wasefire's platform name, or MCUboot's hash. */
  label: string | null;
  running: boolean;
  /** `trial` runs now and reverts at the next reset; `pending` takes over then. */
  state: 'trial' | 'pending' | null;
}

export interface UpdatePlan {
  device: string;
  kind: FirmwareKind;
  fileName: string;
  action: 'update' | 'downgrade' | 'reinstall' | 'finish';
  from: string;
  to: string;
  steps: string[];
  verified: string[];
  unverified: string[];
  warnings: string[];
  /** Why the update needs consent of its own, if it does: the old firmware cannot be had back. */
  noWayBack: string | null;
  /** Whether the new firmware can be left on trial. */
  hasTrial: boolean;
}

export const PHASE_NAMES = {
  checking: 'Checking the device',
  erasing: 'Erasing',
  writing: 'Writing',
  rebooting: 'Rebooting',
  confirming: 'Confirming',
  retrying: 'Retrying',
} as const;

export type Phase = keyof typeof PHASE_NAMES;

export interface UpdateProgress {
  phase: Phase;
  /** What is being worked on, as in `side B`. */
  detail: string;
  /** Bytes, over the whole update. */
  sent: number;
  total: number;
  /** Null until it can be told. */
  bytesPerSecond: number | null;
  msLeft: number | null;
}

/** `interrupted` means that wasmdock itself was stopped. */
export type UpdateOutcome = 'running' | 'done' | 'failed' | 'reverted' | 'cancelled' | 'interrupted' | 'discarded';

/** An entry of a device's journal. */
export interface UpdateRecord {
  id: number;
  startedAt: string;
  fileName: string;
  from: string;
  to: string;
  outcome: UpdateOutcome;
  /** The last that was begun. */
  phase: Phase;
  message: string;
}

export interface FirmwareStatus {
  device: string;
  kind: FirmwareKind;
  slots: FirmwareSlot[];
  /** What answers is the boot loader, and no firmware runs. */
  isInRecovery: boolean;
  /** Why the slots could not be read. */
  problem: ErrorData | null;
  /** The last update, if it stopped short. `firmware finish` takes it up again. */
  unfinished: UpdateRecord | null;
  history: UpdateRecord[];
}

export interface UpdateResult {
  plan: UpdatePlan;
  slots: FirmwareSlot[];
  /** What was read back from the device afterwards. */
  checked: string[];
}

export const FAULT_KINDS = ['power-cut', 'unplug', 'corrupt-chunk', 'bad-boot'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

/** It strikes once, at a request counted from the start of the next update. A cut after 0 is at once. */
export interface ArmedFault {
  kind: FaultKind;
  after: number;
}

export function describeProgress({ phase, detail, sent, total, bytesPerSecond, msLeft }: UpdateProgress): string {
  const name = `${PHASE_NAMES[phase]}${detail && ` ${detail}`}`;
  if (phase !== 'writing') return name;
  const pace = bytesPerSecond === null ? '' : `, ${formatBytes(bytesPerSecond)}/s, ${formatDuration(msLeft ?? 0)} left`;
  return `${name}: ${formatBytes(sent)} of ${formatBytes(total)}${pace}`;
}

export interface TrustedKey {
  /** The start of its SHA-256. */
  id: string;
  kind: string;
}

export const ACTION_NAMES: Record<UpdatePlan['action'], string> = {
  update: 'Update',
  downgrade: 'Downgrade',
  reinstall: 'Reinstall',
  finish: 'Finish updating',
};

export function slotState({ running, state }: FirmwareSlot): string | null {
  return state === 'trial' ? 'on trial' : state === 'pending' ? 'boots next' : running ? 'running' : null;
}

export function describeUnfinished({ to, phase, outcome }: UpdateRecord): string {
  const how = outcome === 'failed' || outcome === 'reverted' ? outcome : `was ${outcome}`;
  return `The update to ${to} ${how} while ${PHASE_NAMES[phase].toLowerCase()}.`;
}

/** A Nordic board has only so many boots of the side that is complete. */
export const FINISH_ADVICE = 'Finish it before the device is reset, with `wasmdock firmware finish`.';

export function finishAdvice(kind: FirmwareKind): string {
  if (FIRMWARE_TRAITS[kind].mustFinishBeforeReset) return FINISH_ADVICE;
  return 'Finish it with `wasmdock firmware finish`, or give it up with `wasmdock firmware discard`.';
}

export function refuseWithoutConsent(noWayBack: string): DockError {
  return new DockError('no-way-back', noWayBack, 'To go ahead all the same, add `--no-way-back`.');
}

export const RECOVERY_NOTICE = 'It is in serial recovery, so no firmware runs, and an update replaces the only one.';

export function describeFault(fault: ArmedFault | null): string {
  if (!fault) return 'No fault is set.';
  return `Set for the next update: ${fault.kind}${fault.after > 0 ? `, at request ${fault.after}` : ''}.`;
}

/** Goes by what the device reports, which on the host platform may be no version at all. */
export function describeResult({ plan, slots }: UpdateResult): string {
  const version = slots.flatMap(({ running, version }) => (running && version) || []).join(' and ');
  return version ? `${plan.device} now runs ${version}.` : `${plan.device} was sent ${plan.fileName}.`;
}

/** `added` are the ids of the keys in a file that were not trusted before. */
export function describeAddedKeys(added: string[]): string {
  if (added.length === 0) return 'Every key in the file was trusted already.';
  return `Now trusting ${added.length === 1 ? 'the key' : `${added.length} more keys:`} ${added.join(', ')}.`;
}
