import type { SimulatedPlatform } from '../../../shared/platforms/registry.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report, warn } from '../output.ts';
import { type SimulatorFlags, simulationOf } from '../simulator-flags.ts';

export default async function createSimulated(
  invocation: Invocation<SimulatorFlags & { platform: SimulatedPlatform }, [string]>,
): Promise<void> {
  const {
    operands: [name],
    options,
  } = invocation;
  const input = { name, platform: options.platform, ...simulationOf(options) };
  const device = await withCore(invocation, (api) => api('devices.simulate', input, { onEvent: warn }));
  report(options.json, { device }, () => [`Saved the simulated device ${device.name}.`]);
}
