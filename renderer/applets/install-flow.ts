/** An install, from the dropped file to the result. It lives outside the screen, so that leaving does not end it. */

import { create } from 'zustand';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { Applet, Example, Inspection, InstallProgress, InstallResult } from '../../shared/model/applets.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import type { FileInput, InstallOptions, ModuleFiles } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { nameOf } from '../api/files.ts';

export interface InstallSettings extends InstallOptions {
  name?: string | undefined;
  symbols?: FileInput | undefined;
  dryRun?: boolean | undefined;
}

export interface Plan {
  files: ModuleFiles;
  name: string | undefined;
  options: InstallOptions;
  dryRun: boolean | undefined;
  report: Inspection;
  replaces: Applet | undefined;
}

export type InstallState =
  | { step: 'working'; fileName: string; progress: InstallProgress; abort: AbortController; cancelling: boolean }
  | { step: 'review'; plan: Plan }
  | { step: 'done'; result: InstallResult; plan: Plan }
  | { step: 'failed'; error: ErrorData };

/** True of most builds, so not worth a stop. */
const ROUTINE_FINDINGS = ['no-debug-info', 'unknown-board'];

/** By device name. */
const useStates = create(() => new Map<string, InstallState | null>());

export function useInstallState(device: string): InstallState | null {
  return useStates((states) => states.get(device) ?? null);
}

export function setInstallState(device: string, state: InstallState | null): void {
  useStates.setState((states) => new Map(states).set(device, state), true);
}

export function cancelInstall(device: string): void {
  const state = useStates.getState().get(device);
  if (state?.step !== 'working') return;
  state.abort.abort();
  setInstallState(device, { ...state, cancelling: true });
}

type Step = (signal: AbortSignal, onProgress: (progress: InstallProgress) => void) => Promise<InstallState>;

async function work(device: string, files: ModuleFiles, step: Step): Promise<void> {
  if (useStates.getState().get(device)?.step === 'working') return;
  const abort = new AbortController();
  const onProgress = (progress: InstallProgress): void =>
    setInstallState(device, {
      step: 'working',
      fileName: nameOf(files.module),
      progress,
      abort,
      cancelling: abort.signal.aborted,
    });
  onProgress({ phase: 'checking' });
  try {
    setInstallState(device, await step(abort.signal, onProgress));
  } catch (failure) {
    const error = toErrorData(failure);
    setInstallState(device, error.code === 'cancelled' ? null : { step: 'failed', error });
  }
}

function installStep(device: string, plan: Plan): Step {
  const { files, name, options, dryRun, replaces } = plan;
  return async (signal, onEvent) => {
    // Blockers have been shown by now, and the user has chosen to go on.
    const input = { device, ...files, name, options, dryRun, replace: Boolean(replaces), force: true };
    return { step: 'done', plan, result: await api('applets.install', input, { signal, onEvent }) };
  };
}

export function confirmInstall(device: string, plan: Plan): Promise<void> {
  return work(device, plan.files, installStep(device, plan));
}

/** Where a device holds one applet, every install replaces. That matters only if there is no copy to go back to. */
function replacedBy(
  { platform, defaultName }: Inspection,
  { name, dryRun }: InstallSettings,
  applets: Applet[],
): Applet | undefined {
  if (!CAPABILITIES[platform].holdsSeveralApplets) return applets.find(({ build }) => !build && !dryRun);
  return applets.find((applet) => applet.name === (name ?? defaultName));
}

/** Gives the device what an example needs and it lacks, which restarts it. */
export async function prepareFor(device: string, { path, needs }: Example): Promise<ModuleFiles> {
  if (needs) {
    const simulation = await api('devices.simulation', { device, withoutCsv: true });
    const { sensors = [], extensions = [] } = simulation;
    const added = {
      sensors: needs.sensors?.filter(({ name }) => !sensors.some((sensor) => sensor.name === name)) ?? [],
      extensions: needs.extensions?.filter((name) => !extensions.includes(name)) ?? [],
    };
    const whole = {
      ...simulation,
      sensors: [...sensors, ...added.sensors],
      extensions: [...extensions, ...added.extensions],
    };
    if (added.sensors.length + added.extensions.length > 0)
      await api('devices.configure', { device, simulation: whole });
  }
  return { module: { path } };
}

/** Installs at once if the module suits the device and replaces nothing. Otherwise it stops, and shows why. */
export async function beginInstall(
  device: string,
  chosen: Promise<ModuleFiles | null>,
  settings: InstallSettings = {},
  mustReview: boolean = false,
): Promise<void> {
  if (useStates.getState().get(device)?.step === 'working') return void chosen.catch(() => {});
  const { name, symbols, dryRun, ...options } = settings;
  const given = await chosen.catch((error) => setInstallState(device, { step: 'failed', error: toErrorData(error) }));
  if (!given) return;
  const files = { ...given, symbols: given.symbols ?? symbols };
  await work(device, files, async (signal, onProgress) => {
    const report = await api('modules.inspect', { ...files, device, board: options.board }, { signal });
    const { applets } = await api('applets.list', { device }, { signal });
    const plan = { files, name, options, dryRun, report, replaces: replacedBy(report, settings, applets) };
    const needsReview =
      mustReview || plan.replaces || report.findings.some(({ code }) => !ROUTINE_FINDINGS.includes(code));
    return needsReview ? { step: 'review', plan } : installStep(device, plan)(signal, onProgress);
  });
}
