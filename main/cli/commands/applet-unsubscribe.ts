import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function unsubscribe(invocation: Invocation<unknown, [string]>): Promise<void> {
  const ended = await withCore(invocation, (api) =>
    api('applets.unsubscribe', { ...targetOf(invocation), key: invocation.operands[0] }),
  );
  report(invocation.options.json, ended, ({ key }) => [`Unsubscribed from ${key}.`]);
}
