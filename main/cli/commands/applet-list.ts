import { type Applet, DEBUG_INFO_TEXT, hasCrashed } from '../../../shared/model/applets.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, table } from '../output.ts';

const COLUMNS: Record<string, (applet: Applet) => string | number | null> = {
  NAME: ({ name }) => name,
  STATUS: ({ status }) => status,
  VERSION: ({ version }) => version,
  HEAP: ({ heap }) => heap,
  SYMBOLS: ({ build }) => (build ? `${build.fileName} (${DEBUG_INFO_TEXT[build.debugInfo]})` : 'not kept'),
};

/** Leaves out the columns that the platform says nothing of. */
function appletTable(applets: Applet[]): string[] {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => applets.some((applet) => cell(applet) !== null));
  return table(
    columns.map(([title]) => title),
    applets.map((applet) => columns.map(([, cell]) => String(cell(applet) ?? ''))),
  );
}

export default async function listApplets(invocation: Invocation<unknown, [string?]>): Promise<void> {
  const {
    operands: [name],
    options: { json },
  } = invocation;
  const result = await withCore(invocation, (api) => api('applets.list', { ...targetOf(invocation), name }));
  report(json, result, ({ applets }) => appletTable(applets));
  if (json) return;
  if (result.applets.length === 0) note('No applet is installed.');
  if (result.applets.some(hasCrashed))
    note(
      '`wasmdock crashes list` has its stack if the device is simulated. For a real one, try `wasmdock applet simulate`.',
    );
}
