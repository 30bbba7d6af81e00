import type { CrashGroup } from '../../../shared/model/crashes.ts';
import { baseName } from '../../../shared/text.ts';
import { dateAndTime } from '../../../shared/units.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, table } from '../output.ts';

const HEADINGS = ['ID', 'COUNT', 'FIRST SEEN', 'LAST SEEN', 'DEVICES', 'APPLET', 'VERSIONS', 'WHERE', 'EXCEPTION'];

function row({
  id,
  count,
  firstSeen,
  lastSeen,
  devices,
  applet,
  versions,
  function: name,
  file,
  line,
  exception,
  message,
}: CrashGroup): string[] {
  const where = [name, file && line && `${baseName(file)}:${line}`].filter(Boolean).join(' ');
  return [
    String(id),
    String(count),
    dateAndTime(firstSeen),
    dateAndTime(lastSeen),
    devices.join(','),
    applet ?? '-',
    versions.join(',') || '-',
    where || '-',
    message ?? exception ?? '-',
  ];
}

export default async function listCrashes(invocation: Invocation): Promise<void> {
  const { json } = invocation.options;
  const result = await withCore(invocation, (api) => api('crashes.list', { device: targetOf(invocation).device }));
  report(json, result, ({ crashes }) => table(HEADINGS, crashes.map(row)));
  if (!json && result.crashes.length === 0) note('No crash has been recorded.');
}
