import { type ReactNode, useState } from 'react';
import { DEFAULT_PARALLEL, type DeviceResult, rollOut } from '../../shared/rollout.ts';
import { api } from '../api/api.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { DevicePicker } from '../components/DevicePicker.tsx';
import { Notice } from '../components/Notice.tsx';
import type { Plan } from './install-flow.ts';

function Outcome({ outcome }: { outcome: DeviceResult<unknown> }): ReactNode {
  const { device } = outcome;
  if (outcome.status === 'done') return <Notice tone="good" title={`${device} has it too.`} />;
  if (outcome.status === 'skipped') return <Notice tone="neutral" title={`${device} was not started.`} />;
  return <Notice tone="bad" title={`${device}: ${outcome.error.message}`} hint={outcome.error.hint} />;
}

/** Rolls out an applet that has just been installed on one device. */
export function InstallElsewhere({
  device,
  plan: { files, name, options, report },
}: {
  device: string;
  plan: Plan;
}): ReactNode {
  const others =
    useQuery('devices.list', {}).data?.devices.filter(
      (other) => other.platform === report.platform && other.name !== device,
    ) ?? [];
  const [chosen, setChosen] = useState<string[]>([]);
  const [results, setResults] = useState<DeviceResult<unknown>[]>([]);
  const action = useAction();
  const install = (other: string): Promise<unknown> =>
    api('applets.install', { device: other, ...files, name, options, replace: true });
  if (others.length === 0) return null;
  return (
    <div className="card install-card stack">
      <DevicePicker
        label="Install it on others too"
        names={others.map((other) => other.name)}
        chosen={chosen}
        onChange={setChosen}
      />
      {results.map((outcome) => (
        <Outcome key={outcome.device} outcome={outcome} />
      ))}
      {chosen.length > 0 && (
        <div className="row">
          <Button
            busy={action.busy}
            onClick={() =>
              action.run(async () => setResults(await rollOut(chosen, install, { parallel: DEFAULT_PARALLEL })))
            }
          >
            Roll out, replacing any old copy
          </Button>
        </div>
      )}
    </div>
  );
}
