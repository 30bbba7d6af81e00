import type { Inputs } from '../../../shared/schemas.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function sourceFolders(
  invocation: Invocation<unknown, unknown[]>,
  change: Inputs['sources.folders'] = {},
): Promise<void> {
  const result = await withCore(invocation, (api) => api('sources.folders', change));
  report(invocation.options.json, result, ({ folders }) => folders);
}
