import { confirm } from '../confirm.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function clearStore(invocation: Invocation<{ yes?: boolean }, [number]>): Promise<void> {
  const [minKey] = invocation.operands;
  const what = minKey > 0 ? `the store's entries from key ${minKey} on` : 'everything in the store';
  await confirm(invocation, `This deletes ${what}, for good.`);
  const result = await withCore(invocation, (api) => api('platform.clearStore', { ...targetOf(invocation), minKey }));
  report(invocation.options.json, result, () => [`The device has deleted ${what}.`]);
}
