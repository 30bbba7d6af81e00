import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function removeDevice(invocation: Invocation<unknown, [string]>): Promise<void> {
  const removed = await withCore(invocation, (api) => api('devices.remove', { name: invocation.operands[0] }));
  report(invocation.options.json, removed, ({ name }) => [`Removed ${name}.`]);
}
