import { confirm } from '../confirm.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function uninstall(
  invocation: Invocation<{ type?: string; yes?: boolean }, [string?]>,
): Promise<void> {
  const {
    operands: [name],
    options: { json, type, yes },
  } = invocation;
  const result = await withCore(invocation, async (api) => {
    const { applets = [] } =
      process.stdin.isTTY && !yes ? await api('applets.list', { ...targetOf(invocation), name }) : {};
    if (applets.length === 1 && !applets[0]?.build)
      await confirm(invocation, 'wasmdock has no copy of this applet to put back.');
    return api('applets.uninstall', { ...targetOf(invocation), name, type });
  });
  report(json, result, (removed) => [`Uninstalled ${removed.name}.`]);
}
