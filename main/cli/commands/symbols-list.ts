import { DEBUG_INFO_TEXT } from '../../../shared/model/applets.ts';
import type { KeptBuild } from '../../../shared/model/crashes.ts';
import { dateAndTime, formatBytes } from '../../../shared/units.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report, table } from '../output.ts';

function row({ id, buildId, fileName, size, debugInfo, keptAt }: KeptBuild): string[] {
  return [id.slice(0, 12), fileName, formatBytes(size), DEBUG_INFO_TEXT[debugInfo], dateAndTime(keptAt), buildId ?? ''];
}

export default async function listSymbols(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('symbols.list', {}));
  report(invocation.options.json, result, ({ builds }) =>
    table(['ID', 'FILE', 'SIZE', 'DEBUG INFO', 'KEPT', 'BUILD ID'], builds.map(row)),
  );
}
