import type { Platform } from '../../../shared/model/devices.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function createSimulated(invocation: Invocation<{ platform: Platform }, [string]>): Promise<void> {
  const {
    operands: [name],
    options: { platform, json },
  } = invocation;
  const device = await withCore(invocation, (api) => api('devices.simulate', { name, platform }));
  report(json, { device }, () => [`Saved the simulated device ${device.name}.`]);
}
