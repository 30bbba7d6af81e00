import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function uninstall(invocation: Invocation<{ type?: string }, [string?]>): Promise<void> {
  const input = { ...targetOf(invocation), name: invocation.operands[0], type: invocation.options.type };
  const removed = await withCore(invocation, (api) => api('applets.uninstall', input));
  report(invocation.options.json, removed, ({ name }) => [`Uninstalled ${name}.`]);
}
