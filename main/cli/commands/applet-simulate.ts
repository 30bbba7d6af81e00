import { crashLines } from '../../../shared/model/crashes.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function simulate(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('applets.simulate', targetOf(invocation)));
  report(invocation.options.json, result, ({ device, crash }) => [
    `The same build is installed on the simulated device ${device}.`,
    ...(crash
      ? crashLines(crash)
      : [`It did not crash as it started. Do to it what you did to the real one, with -d ${device}.`]),
  ]);
}
