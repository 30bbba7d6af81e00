import { LIMITS } from '../../../shared/limits.ts';
import { DEBUG_INFO_TEXT } from '../../../shared/model/applets.ts';
import type { AddedSymbols } from '../../../shared/model/crashes.ts';
import { plural } from '../../../shared/units.ts';
import { withCore } from '../core.ts';
import { fileInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { report, warn } from '../output.ts';

export default function addSymbols(invocation: Invocation<unknown, [string[]]>): Promise<void> {
  const {
    operands: [paths],
    options,
    signal,
  } = invocation;
  return withCore(invocation, async (api) => {
    const all: AddedSymbols = { builds: [], skipped: [], decoded: 0 };
    for (const path of paths) {
      const { builds, skipped, decoded } = await api('symbols.add', {
        module: await fileInput(path, LIMITS.moduleBytes, signal),
      });
      all.builds.push(...builds);
      all.skipped.push(...skipped);
      all.decoded += decoded;
    }
    for (const reason of all.skipped) warn(`Skipped: ${reason}`);
    report(options.json, all, ({ builds, decoded }) => [
      ...builds.map(
        ({ fileName, debugInfo }) => `Kept ${fileName} (debug information: ${DEBUG_INFO_TEXT[debugInfo]}).`,
      ),
      ...(decoded > 0 ? [`Decoded ${plural(decoded, 'earlier stack')} in the inbox.`] : []),
    ]);
  });
}
