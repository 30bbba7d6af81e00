import { plural } from '../../../shared/units.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function removeCrashes(invocation: Invocation<unknown, [number]>): Promise<void> {
  const result = await withCore(invocation, (api) => api('crashes.remove', { id: invocation.operands[0] }));
  report(invocation.options.json, result, ({ removed }) => [`Removed ${plural(removed, 'crash', 'crashes')}.`]);
}
