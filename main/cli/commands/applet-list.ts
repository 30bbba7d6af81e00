import { type Applet, DEBUG_INFO_TEXT } from '../../../shared/model/applets.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, table } from '../output.ts';

function row({ name, heap, build }: Applet): string[] {
  return [name, String(heap), build ? `${build.fileName} (${DEBUG_INFO_TEXT[build.debugInfo]})` : 'not kept'];
}

export default async function listApplets(invocation: Invocation<unknown, [string?]>): Promise<void> {
  const {
    operands: [name],
    options: { json },
  } = invocation;
  const result = await withCore(invocation, (api) => api('applets.list', { ...targetOf(invocation), name }));
  report(json, result, ({ applets }) => table(['NAME', 'HEAP', 'SYMBOLS'], applets.map(row)));
  if (!json && result.applets.length === 0) note('No applet is installed.');
}
