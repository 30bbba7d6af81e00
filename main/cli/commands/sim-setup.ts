import type { Simulation } from '../../../shared/schemas.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';
import { type SimulatorFlags, simulationOf } from '../simulator-flags.ts';

function describe({ simulation: { sensors, mock, ...rest } }: { simulation: Simulation }): string[] {
  const shown = { ...rest, sensors: sensors?.map(({ name, source }) => `${name}=${source}`), mock: mock?.name };
  return Object.entries(shown).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}: ${[value].flat().join(', ')}`],
  );
}

export default function setUp(
  invocation: Invocation<SimulatorFlags & { clear?: (keyof Simulation)[] }>,
): Promise<void> {
  const [{ options }, { device }] = [invocation, targetOf(invocation)];
  const changes = {
    ...Object.fromEntries(options.clear?.map((key) => [key, undefined]) ?? []),
    ...simulationOf(options),
  };
  return withCore(invocation, async (api) => {
    const simulation = { ...(await api('devices.simulation', { device })), ...changes };
    if (Object.keys(changes).length > 0) await api('devices.configure', { device, simulation });
    report(options.json, { simulation }, describe);
  });
}
