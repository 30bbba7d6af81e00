import type { Device } from '../../../shared/model/devices.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, print, printJsonLine, report, table, warn } from '../output.ts';

function deviceTable(devices: Device[]): string[] {
  const rows = devices.map(({ name, platform, simulated, board, status, links }) => [
    name,
    platform ?? 'console only',
    status,
    simulated ? `simulated ${board ?? ''}`.trim() : links.map(({ address }) => address).join(' '),
  ]);
  return table(['NAME', 'PLATFORM', 'STATUS', 'LINKS'], rows);
}

export default function listDevices(invocation: Invocation<{ watch?: boolean }>): Promise<void> {
  const { json, watch } = invocation.options;
  return withCore(invocation, async (api) => {
    if (watch) {
      const onEvent = (devices: Device[]): void =>
        json ? printJsonLine({ devices }) : print(...deviceTable(devices), '');
      await Promise.all([api('devices.keepConnected', {}), api('devices.watch', {}, { onEvent })]);
      return;
    }
    const [{ devices }, { ports }] = await Promise.all([api('devices.list', {}), api('devices.ports', {})]);
    const portTable = table(
      ['SERIAL PORT', 'MADE BY'],
      ports.map(({ path, manufacturer }) => [path, manufacturer ?? '']),
    );
    const gap = devices.length > 0 && ports.length > 0 ? [''] : [];
    report(json, { devices, ports }, () => [...deviceTable(devices), ...gap, ...portTable]);
    if (json) return;
    for (const { problem } of devices.flatMap(({ links }) => links))
      if (problem) warn(`${problem.message} ${problem.hint}`);
    if (devices.length === 0)
      note(
        'No device is saved or plugged in. Use `wasmdock devices add NAME ADDRESS`, or `wasmdock sim create NAME --platform wasefire`.',
      );
  });
}
