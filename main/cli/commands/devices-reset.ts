import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function resetDevice(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('console.reset', targetOf(invocation)));
  report(invocation.options.json, result, ({ device }) => [`Pulsed DTR and RTS on ${device}.`]);
}
