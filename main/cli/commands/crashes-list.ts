import type { CrashGroup } from '../../../shared/model/crashes.ts';
import { baseName } from '../../../shared/text.ts';
import { dateAndTime } from '../../../shared/units.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, table } from '../output.ts';

const HEADINGS = ['ID', 'COUNT', 'LAST SEEN', 'DEVICES', 'APPLET', 'WHERE', 'EXCEPTION'];

function row({ id, count, lastSeen, devices, applet, function: name, file, line, exception }: CrashGroup): string[] {
  const where = [name, file && line && `${baseName(file)}:${line}`].filter(Boolean).join(' ');
  return [
    String(id),
    String(count),
    dateAndTime(lastSeen),
    devices.join(','),
    applet ?? '-',
    where || '-',
    exception ?? '-',
  ];
}

export default async function listCrashes(invocation: Invocation): Promise<void> {
  const { json } = invocation.options;
  const result = await withCore(invocation, (api) => api('crashes.list', { device: targetOf(invocation).device }));
  report(json, result, ({ crashes }) => table(HEADINGS, crashes.map(row)));
  if (!json && result.crashes.length === 0) note('No crash has been recorded.');
}
