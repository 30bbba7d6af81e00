import { confirm } from '../confirm.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function lock(invocation: Invocation<{ yes?: boolean }>): Promise<void> {
  await confirm(invocation, 'A locked device refuses everything, a reboot too, until it is restarted by hand.');
  const result = await withCore(invocation, (api) => api('platform.lock', targetOf(invocation)));
  report(invocation.options.json, result, () => ['The device is locked. Its applet keeps running.']);
}
