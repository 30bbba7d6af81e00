import type { Device } from '../../../shared/model/devices.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, print, printJsonLine, report, table } from '../output.ts';

function deviceTable(devices: Device[]): string[] {
  const rows = devices.map(({ name, platform, simulated, status, links }) => [
    name,
    platform ?? 'console only',
    status,
    simulated ? 'simulated' : links.map(({ address }) => address).join(' '),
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
    if (json || devices.length > 0) return;
    note('No device is saved. Use `wasmdock devices add NAME ADDRESS`, or `wasmdock sim create NAME --platform wamr`.');
  });
}
