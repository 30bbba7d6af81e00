import { type ReactNode, useRef, useState } from 'react';
import { type DeviceResult, rollOut } from '../../shared/rollout.ts';
import { api } from '../api/api.ts';
import { useAction } from '../api/hooks.ts';
import { useOthers } from '../app/devices.ts';
import { usePreferences } from '../app/preferences.ts';
import { Button } from '../components/Button.tsx';
import { DevicePicker } from '../components/DevicePicker.tsx';
import { RolloutOutcome } from '../components/RolloutOutcome.tsx';
import type { Plan } from './install-flow.ts';

/** Rolls out an applet that has just been installed on one device. */
export function InstallElsewhere({ device, plan }: { device: string; plan: Plan }): ReactNode {
  const { files, name, options, report } = plan;
  const others = useOthers(device, ({ platform }) => platform === report.platform);
  const [chosen, setChosen] = useState<string[]>([]);
  const [results, setResults] = useState<DeviceResult<unknown>[]>([]);
  const action = useAction();
  const abort = useRef(new AbortController());
  const start = async (): Promise<void> => {
    abort.current = new AbortController();
    const { signal } = abort.current;
    const install = (other: string): Promise<unknown> =>
      api('applets.install', { device: other, ...files, name, options, replace: true }, { signal });
    setResults(await rollOut(chosen, install, { parallel: usePreferences.getState().parallel, signal }));
  };
  if (others.length === 0) return null;
  return (
    <div className="card install-card stack">
      <DevicePicker label="Install it on others too" names={others} chosen={chosen} onChange={setChosen} />
      {results.map((outcome) => (
        <RolloutOutcome
          key={outcome.device}
          outcome={outcome}
          describe={() => ({ title: `${outcome.device} has it too.` })}
        />
      ))}
      {chosen.length > 0 && (
        <div className="row">
          <Button busy={action.busy} onClick={() => action.run(start)}>
            Roll out, replacing any old copy
          </Button>
          {action.busy && <Button onClick={() => abort.current.abort()}>Cancel</Button>}
        </div>
      )}
    </div>
  );
}
