import { targetOf, withCore } from '../core.ts';
import { describeChecks, showProgress } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function restart(invocation: Invocation<unknown, [string?]>): Promise<void> {
  const input = { ...targetOf(invocation), name: invocation.operands[0] };
  const result = await withCore(invocation, (api) =>
    api('applets.restart', input, { onEvent: showProgress(invocation.signal) }),
  );
  report(invocation.options.json, result, () => describeChecks('Restarted', result));
}
