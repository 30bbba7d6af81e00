import type { ReactNode } from 'react';
import { type DeviceResult, withDeviceName } from '../../shared/rollout.ts';
import { Notice } from './Notice.tsx';

interface OutcomeProps<T> {
  outcome: DeviceResult<T>;
  describe(result: T): { title: string; hint?: string };
}

export function RolloutOutcome<T>({ outcome, describe }: OutcomeProps<T>): ReactNode {
  const { device } = outcome;
  if (outcome.status === 'skipped') return <Notice tone="neutral" title={`${device} was not started.`} />;
  if (outcome.status === 'done') return <Notice tone="good" {...describe(outcome.result)} />;
  const { message, hint } = withDeviceName(device, outcome.error);
  return <Notice tone={outcome.status === 'failed' ? 'bad' : 'neutral'} title={message} hint={hint} />;
}
