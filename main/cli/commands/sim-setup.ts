import type { Simulation } from '../../../shared/schemas.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report, warn } from '../output.ts';
import { type SimulatorFlags, simulationOf } from '../simulator-flags.ts';

function describe({ simulation: { sensors, mock, mcuboot, ...rest } }: { simulation: Simulation }): string[] {
  const shown = {
    ...rest,
    sensors: sensors?.map(({ name, source }) => `${name}=${source}`),
    mock: mock?.name,
    mcuboot: mcuboot && Object.entries(mcuboot).map(([key, value]) => `${key}=${value}`),
  };
  return Object.entries(shown).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}: ${[value].flat().join(', ')}`],
  );
}

export default function setUp(
  invocation: Invocation<SimulatorFlags & { clear?: (keyof Simulation)[] }>,
): Promise<void> {
  const { options } = invocation;
  const { device } = targetOf(invocation);
  const cleared: Partial<Simulation> = Object.fromEntries(options.clear?.map((key) => [key, undefined]) ?? []);
  const given = simulationOf(options);
  return withCore(invocation, async (api) => {
    const kept = { ...(await api('devices.simulation', { device, withoutCsv: true })), ...cleared };
    const simulation = { ...kept, ...given };
    // Several flags make up this one setting, and each leaves the others' parts alone.
    if (given.mcuboot) simulation.mcuboot = { ...kept.mcuboot, ...given.mcuboot };
    if (Object.keys({ ...cleared, ...given }).length > 0)
      await api('devices.configure', { device, simulation }, { onEvent: warn });
    // Only the JSON shows the text of the CSV files.
    if (options.json && simulation.sensors) simulation.sensors = (await api('devices.simulation', { device })).sensors;
    report(options.json, { simulation }, describe);
  });
}
