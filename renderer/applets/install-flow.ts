/** An install, from the dropped file to the result. It lives outside the screen, so that leaving does not end it. */
import { create } from 'zustand';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { InstallProgress, InstallResult, ModuleReport } from '../../shared/model/applets.ts';
import type { FileInput, InstallOptions, ModuleFiles } from '../../shared/schemas.ts';
import { fileStem } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { nameOf } from '../api/files.ts';

export interface InstallSettings extends InstallOptions {
  name?: string | undefined;
  symbols?: FileInput | undefined;
}

export interface Plan {
  files: ModuleFiles;
  name: string;
  options: InstallOptions;
  report: ModuleReport;
  replaces: boolean;
}

export type InstallState =
  | { step: 'working'; fileName: string; progress: InstallProgress; abort: AbortController; cancelling: boolean }
  | { step: 'review'; plan: Plan }
  | { step: 'done'; result: InstallResult }
  | { step: 'failed'; error: ErrorData };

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

function installStep(device: string, { files, name, options, replaces }: Plan): Step {
  return async (signal, onEvent) => {
    // Blockers have been shown by now, and the user has chosen to go on.
    const input = { device, ...files, name, options, replace: replaces, force: true };
    return { step: 'done', result: await api('applets.install', input, { signal, onEvent }) };
  };
}

export function confirmInstall(device: string, plan: Plan): Promise<void> {
  return work(device, plan.files, installStep(device, plan));
}

/** Installs at once if the module suits the device and replaces nothing. Otherwise it stops, and shows why. */
export async function beginInstall(
  device: string,
  chosen: Promise<ModuleFiles | null>,
  settings: InstallSettings = {},
): Promise<void> {
  const { name: givenName, symbols, ...options } = settings;
  const given = await chosen.catch((error) => setInstallState(device, { step: 'failed', error: toErrorData(error) }));
  if (!given) return;
  const files = { ...given, symbols: given.symbols ?? symbols };
  await work(device, files, async (signal, onProgress) => {
    const report = await api('modules.inspect', files, { signal });
    const name = givenName || fileStem(report.fileName);
    const { applets } = await api('applets.list', { device }, { signal });
    const plan = { files, name, options, report, replaces: applets.some((applet) => applet.name === name) };
    const needsReview = plan.replaces || report.findings.some(({ code }) => code !== 'no-debug-info');
    return needsReview ? { step: 'review', plan } : installStep(device, plan)(signal, onProgress);
  });
}
