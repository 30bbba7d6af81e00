import type { ReactNode } from 'react';
import {
  describeProgress,
  describeResult,
  type UpdateProgress,
  type UpdateResult,
} from '../../shared/model/firmware.ts';
import { Button } from '../components/Button.tsx';
import { RolloutOutcome } from '../components/RolloutOutcome.tsx';
import { type Flow, setFlow } from './update-flow.ts';

function describe(result: UpdateResult): { title: string; hint: string } {
  return { title: describeResult(result), hint: result.checked.join(' ') };
}

function Working({ device, progress }: { device: string; progress: UpdateProgress | undefined }): ReactNode {
  return (
    <div>
      <div className="row">
        <strong className="clip grow">{device}</strong>
        <span className="muted">{progress ? describeProgress(progress) : 'Waiting'}</span>
      </div>
      <progress aria-label={`Update of ${device}`} value={progress ? progress.sent / progress.total : 0} />
    </div>
  );
}

export function Rollout({ owner, flow }: { owner: string; flow: Exclude<Flow, { step: 'review' }> }): ReactNode {
  return (
    <div className="card install-card stack">
      {flow.devices.map((device) => {
        const outcome = flow.results.find((result) => result.device === device);
        return outcome ? (
          <RolloutOutcome key={device} outcome={outcome} describe={describe} />
        ) : (
          <Working key={device} device={device} progress={flow.progress[device]} />
        );
      })}
      <div className="row">
        {flow.step === 'updating' ? (
          <Button onClick={() => flow.abort.abort()}>Cancel</Button>
        ) : (
          <Button onClick={() => setFlow(owner, null)}>Close</Button>
        )}
      </div>
    </div>
  );
}
