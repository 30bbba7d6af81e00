import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';
import { deviceSelector } from '../values.ts';

export default async function linkDevice(invocation: Invocation<unknown, [string, string[]]>): Promise<void> {
  const input = { name: invocation.operands[0], addresses: invocation.operands[1].map(deviceSelector) };
  const device = await withCore(invocation, (api) => api('devices.link', input));
  report(invocation.options.json, { device }, () => [`Changed the links of ${device.name}.`]);
}
