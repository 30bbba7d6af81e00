import { targetOf, withCore } from '../core.ts';
import { slotLines } from '../firmware-text.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function confirmImage(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('firmware.confirm', targetOf(invocation)));
  report(invocation.options.json, result, ({ slots }) => slotLines(slots));
}
