import { addressesOf, type DeviceRecord } from '../devices/registry.ts';
import type { Locator } from '../devices/session.ts';
import { type Simulator, startSimulator } from '../simulator/simulator.ts';

/** The only place where the manager tells a simulated device from a real one: it has to be started. */
export function locatorFor(record: DeviceRecord, stateFolder: string): Locator {
  const { definition } = record;
  if (!('simulates' in definition)) return { addresses: async () => addressesOf(record), release: async () => {} };

  let running: Promise<Simulator> | null = null;
  const start = (): Promise<Simulator> => {
    const starting = startSimulator({ platform: definition.simulates, stateFolder });
    const forget = (): void => {
      running = null;
    };
    starting.then(({ exited }) => exited).then(forget, forget);
    return starting;
  };
  return {
    async addresses() {
      running ??= start();
      return (await running).addresses;
    },
    async release() {
      await (await running?.catch(() => null))?.stop();
    },
  };
}
