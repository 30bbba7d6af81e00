import { LIMITS } from '../../../shared/limits.ts';
import { DEBUG_INFO_TEXT } from '../../../shared/model/applets.ts';
import type { KeptBuild } from '../../../shared/model/crashes.ts';
import { withCore } from '../core.ts';
import { fileInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default function addSymbols(invocation: Invocation<unknown, [string[]]>): Promise<void> {
  const {
    operands: [paths],
    options,
    signal,
  } = invocation;
  return withCore(invocation, async (api) => {
    const builds: KeptBuild[] = [];
    for (const path of paths)
      builds.push(await api('symbols.add', { module: await fileInput(path, LIMITS.moduleBytes, signal) }));
    report(options.json, { builds }, () =>
      builds.map(({ fileName, debugInfo }) => `Kept ${fileName} (debug information: ${DEBUG_INFO_TEXT[debugInfo]}).`),
    );
  });
}
