import { type PlatformInfo, platformFacts } from '../../../shared/model/wasefire.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export function describePlatform(info: PlatformInfo): string[] {
  return platformFacts(info).map(([label, value]) => `${`${label}:`.padEnd(14)}${value}`);
}

export default async function info(invocation: Invocation): Promise<void> {
  report(
    invocation.options.json,
    await withCore(invocation, (api) => api('platform.info', targetOf(invocation))),
    describePlatform,
  );
}
