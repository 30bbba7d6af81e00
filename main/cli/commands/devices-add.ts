import { CAPABILITIES } from '../../../shared/platforms/registry.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report } from '../output.ts';
import { deviceSelector } from '../values.ts';

export default async function addDevice(invocation: Invocation<unknown, [string, string[]]>): Promise<void> {
  const [name, addresses] = invocation.operands;
  const device = await withCore(invocation, (api) =>
    api('devices.add', { name, addresses: addresses.map(deviceSelector) }),
  );
  report(invocation.options.json, { device }, () => [`Saved ${device.name}.`]);
  const needsConsole = device.platform && CAPABILITIES[device.platform].needsConsoleForCrashes;
  if (needsConsole && !device.links.some(({ role }) => role === 'console'))
    note('It has no console, so its log and its crashes will not be seen.');
}
