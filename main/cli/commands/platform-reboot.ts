import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';
import { describePlatform } from './platform-info.ts';

export default async function reboot(invocation: Invocation): Promise<void> {
  const info = await withCore(invocation, (api) => api('platform.reboot', targetOf(invocation)));
  report(invocation.options.json, info, () => ['It has rebooted, and answers again.', ...describePlatform(info)]);
}
