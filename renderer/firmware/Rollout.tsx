import type { ReactNode } from 'react';
import {
  describeProgress,
  describeResult,
  type UpdateProgress,
  type UpdateResult,
} from '../../shared/model/firmware.ts';
import { type DeviceResult, withDeviceName } from '../../shared/rollout.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { type Flow, setFlow } from './update-flow.ts';

function Outcome({ outcome }: { outcome: DeviceResult<UpdateResult> }): ReactNode {
  const { device } = outcome;
  if (outcome.status === 'skipped') return <Notice tone="neutral" title={`${device} was not started.`} />;
  if (outcome.status === 'done')
    return <Notice tone="good" title={describeResult(outcome.result)} hint={outcome.result.checked.join(' ')} />;
  const { message, hint } = withDeviceName(device, outcome.error);
  return <Notice tone={outcome.status === 'failed' ? 'bad' : 'neutral'} title={message} hint={hint} />;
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
          <Outcome key={device} outcome={outcome} />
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
