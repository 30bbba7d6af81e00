/** Reinstalling on each rebuild goes on whichever screen is shown, so its state is kept here. */
import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { toErrorData } from '../../shared/errors.ts';
import type { WatchEvent } from '../../shared/model/applets.ts';
import { baseName } from '../../shared/text.ts';
import { clockTime } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { desktop } from '../api/desktop.ts';
import { Checkbox, Field } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { type InstallSettings, setInstallState, useInstallState } from './install-flow.ts';

interface Watch {
  path: string;
  abort: AbortController;
  installedAt?: string;
}

const useWatches = create(() => new Map<string, Watch | null>());

function setWatch(device: string, watch: Watch | null): void {
  useWatches.setState((watches) => new Map(watches).set(device, watch), true);
}

async function watchFile(
  device: string,
  path: string,
  { name, symbols, dryRun, ...options }: InstallSettings,
): Promise<void> {
  const abort = new AbortController();
  const onEvent = (event: WatchEvent): void => {
    if (event.kind === 'installed') setWatch(device, { path, abort, installedAt: new Date().toISOString() });
    if (event.kind !== 'crash')
      setInstallState(device, event.kind === 'failed' ? { step: 'failed', error: event.error } : null);
  };
  setWatch(device, { path, abort });
  const input = { device, module: { path }, name, symbols, dryRun, options };
  await api('applets.reinstall', input, { signal: abort.signal, onEvent }).catch(
    (error) => abort.signal.aborted || setInstallState(device, { step: 'failed', error: toErrorData(error) }),
  );
  if (useWatches.getState().get(device)?.abort === abort) setWatch(device, null);
}

export function WatchSwitch({ device, settings }: { device: string; settings: InstallSettings }): ReactNode {
  const watch = useWatches((watches) => watches.get(device));
  const state = useInstallState(device);
  const [typed, setTyped] = useState<string | null>(null);
  const start = async (): Promise<void> => {
    const last = state?.step === 'done' ? state.plan.files.module : null;
    const path = last && 'path' in last ? last.path : await desktop?.choose('module');
    if (path) await watchFile(device, path, settings);
    // A browser never tells where a file is.
    else if (!desktop) setTyped('');
  };
  return (
    <div className="row watch-switch">
      <Checkbox
        label="Reinstall on each rebuild"
        checked={Boolean(watch)}
        onChange={(on) => (on ? void start() : watch?.abort.abort())}
      />
      {watch && (
        <span className="muted clip" role="status" title={watch.path}>
          {baseName(watch.path)}
          {watch.installedAt ? `, installed at ${clockTime(watch.installedAt).slice(0, 8)}` : '…'}
        </span>
      )}
      {typed !== null && (
        <FormDialog
          title="Reinstall on each rebuild"
          description="It is installed now, and again whenever it has been written."
          submitLabel="Watch"
          onSubmit={async () => void watchFile(device, typed.trim(), settings)}
          onClose={() => setTyped(null)}
        >
          <Field
            label="Applet file"
            className="mono"
            required
            value={typed}
            onChange={setTyped}
            help="Its whole path, on the computer that runs wasmdock."
          />
        </FormDialog>
      )}
    </div>
  );
}
