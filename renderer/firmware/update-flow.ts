/** An update outlives the screen that started it, so its state is kept here, under that screen's device. */
import { create } from 'zustand';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { UpdatePlan, UpdateProgress, UpdateResult } from '../../shared/model/firmware.ts';
import { type DeviceResult, rollOut } from '../../shared/rollout.ts';
import type { Inputs } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { usePreferences } from '../app/preferences.ts';

export type UpdateRequest = Omit<Inputs['firmware.update'], 'device'> & { devices: string[] };

export type Verdict = { device: string } & ({ plan: UpdatePlan } | { error: ErrorData });

export type Flow =
  | { step: 'review'; request: UpdateRequest; verdicts: Verdict[] | null }
  | {
      step: 'updating' | 'ended';
      devices: string[];
      abort: AbortController;
      progress: Record<string, UpdateProgress>;
      results: DeviceResult<UpdateResult>[];
    };

const useFlows = create<{ flows: ReadonlyMap<string, Flow> }>(() => ({ flows: new Map() }));

function flowOf(owner: string): Flow | undefined {
  return useFlows.getState().flows.get(owner);
}

export function useFlow(owner: string): Flow | undefined {
  return useFlows(({ flows }) => flows.get(owner));
}

export function setFlow(owner: string, flow: Flow | null): void {
  const flows = new Map(useFlows.getState().flows);
  if (flow) flows.set(owner, flow);
  else flows.delete(owner);
  useFlows.setState({ flows });
}

export async function review(owner: string, request: UpdateRequest): Promise<void> {
  const { devices, ...input } = request;
  const waiting = { step: 'review', request, verdicts: null } as const;
  setFlow(owner, waiting);
  const judge = (device: string): Promise<Verdict> =>
    api('firmware.plan', { ...input, device }).then(
      (plan) => ({ device, plan }),
      (error) => ({ device, error: toErrorData(error) }),
    );
  const verdicts = await Promise.all(devices.map(judge));
  if (flowOf(owner) === waiting) setFlow(owner, { ...waiting, verdicts });
}

function warnOfQuitting(event: BeforeUnloadEvent): void {
  if ([...useFlows.getState().flows.values()].some(({ step }) => step === 'updating')) event.preventDefault();
}

export async function startUpdate(owner: string, { devices, ...input }: UpdateRequest): Promise<void> {
  const abort = new AbortController();
  let flow: Exclude<Flow, { step: 'review' }> = { step: 'updating', devices, abort, progress: {}, results: [] };
  const change = (changes: Partial<typeof flow>): void => {
    flow = { ...flow, ...changes };
    setFlow(owner, flow);
  };
  change({});
  addEventListener('beforeunload', warnOfQuitting);
  const update = (device: string): Promise<UpdateResult> =>
    api(
      'firmware.update',
      { ...input, device },
      { signal: abort.signal, onEvent: (progress) => change({ progress: { ...flow.progress, [device]: progress } }) },
    );
  const results = await rollOut(devices, update, {
    parallel: usePreferences.getState().parallel,
    signal: abort.signal,
    onResult: (result) => change({ results: [...flow.results, result] }),
  });
  change({ step: 'ended', results });
}
