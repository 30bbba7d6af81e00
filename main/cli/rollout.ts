/** For the commands that take `--device` more than once. */
import { cancelled, fromErrorData } from '../../shared/errors.ts';
import { DEFAULT_PARALLEL, type DeviceResult, rollOut } from '../../shared/rollout.ts';
import type { Invocation } from './invocation.ts';
import { print, printJsonLine } from './output.ts';

/** Reports each device's result, and fails if any device did. */
export async function rollOutAndReport<T>(
  { devices, options, signal }: Invocation<{ parallel?: number }, unknown[]>,
  work: (device: string) => Promise<T>,
  describe: (result: T) => string,
): Promise<void> {
  const show = (outcome: DeviceResult<T>): void => {
    if (options.json) return;
    print(
      `${outcome.device}: ${outcome.status === 'done' ? describe(outcome.result) : outcome.status === 'skipped' ? 'Not started.' : outcome.error.message}`,
    );
  };
  const results = await rollOut(devices, work, {
    parallel: options.parallel ?? DEFAULT_PARALLEL,
    signal,
    onResult: show,
  });
  results.filter(({ status }) => status === 'skipped').forEach(show);
  if (options.json) printJsonLine({ results });
  for (const outcome of results) {
    if (outcome.status === 'failed')
      throw fromErrorData({
        ...outcome.error,
        message: `The rollout stopped at ${outcome.device}. ${outcome.error.message}`,
      });
  }
  if (results.some(({ status }) => status === 'skipped')) throw cancelled();
}
