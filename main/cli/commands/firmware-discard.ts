import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function discard(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('firmware.discard', targetOf(invocation)));
  report(invocation.options.json, result, ({ discarded }) => [
    discarded ? `Gave up the update to ${discarded.to}. The device was not changed.` : 'No update is unfinished.',
  ]);
}
