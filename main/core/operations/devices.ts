import { follow } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { WELCOME_PLATFORMS } from '../../../shared/platforms/registry.ts';
import type { Simulation } from '../../../shared/schemas.ts';
import { discover } from '../../devices/discovery.ts';
import { type Definition, defineLinks, identified } from '../../devices/registry.ts';
import { checkSimulation } from '../../simulator/setup/check.ts';
import { startSimulator } from '../../simulator/simulator.ts';
import { layoutOf } from '../../store/paths.ts';
import { watchUsb } from '../../transports/usb-bus.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import { withCsvKept, withCsvText } from '../sensor-files.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const STATUS_INTERVAL_MS = 50;

/** Checks the settings, and gives them as they are saved. */
async function define(services: Services, given: Simulation, onWarning: (text: string) => void): Promise<Definition> {
  checkSimulation(given);
  const simulates = await withCsvKept(services.analyst, given, onWarning);
  // Only loading an extension shows what is wrong with it.
  if (simulates.extensions?.length) {
    const simulator = await startSimulator({ ...simulates, blobFolder: layoutOf(services.home).blobs });
    await simulator.stop();
  }
  return { simulates };
}

async function linksAt(addresses: string[]): Promise<Definition> {
  return defineLinks(await Promise.all(addresses.map(identified)));
}

export function deviceOperations(services: Services, fleet: Fleet): HandlersFor<`devices.${string}`> {
  const { registry, database, blobs, analyst } = services;
  return {
    'devices.list': async () => ({ devices: await fleet.list() }),
    'devices.discover': ({ mdns }, { signal, emit }) => discover(mdns, signal, emit).then(() => null),
    'devices.add': async ({ name, addresses }) => fleet.save(name, await linksAt(addresses)),
    async 'devices.simulate'({ name, ...simulates }, { emit }) {
      // A name that is taken should leave no blobs behind.
      registry.check(name, { simulates });
      return fleet.save(name, await define(services, simulates, emit));
    },

    async 'devices.simulation'({ device, withoutCsv }) {
      const { simulation } = (await fleet.select(device)).locator;
      return withoutCsv ? simulation : withCsvText(blobs, simulation);
    },

    'devices.checkCsv': (file) => analyst.call('checkCsv', file),

    async 'devices.configure'({ device, simulation }, { emit }) {
      const { record, locator } = await fleet.select(device);
      // What it has stored is of its platform, board and version.
      const { platform, board, apiVersion, sideTable } = locator.simulation;
      const simulates = { ...simulation, platform, board, apiVersion, sideTable };
      return fleet.save(record.name, await define(services, simulates, emit), record);
    },

    async 'devices.link'({ name, addresses }) {
      const record = registry.named(name);
      if (!('addresses' in record.definition)) {
        throw new DockError(
          'unsupported',
          `${record.name} is ${'opened' in record.definition ? 'an opened log' : 'simulated'}, and takes no links.`,
          'Add a real device under another name.',
        );
      }
      return fleet.save(record.name, await linksAt(addresses), record);
    },

    async 'devices.remove'({ name }) {
      const record = registry.named(name);
      await fleet.remove(record);
      return { name: record.name };
    },

    'devices.welcome'() {
      if (database.setting('welcomed', false)) return null;
      for (const platform of registry.saved().length === 0 ? WELCOME_PLATFORMS : []) {
        registry.save(`${platform}-simulator`, { simulates: { platform } });
      }
      database.saveSetting('welcomed', true);
      return null;
    },

    async 'devices.watch'(_, { signal, emit }) {
      let last = '';
      const stopWatching = await watchUsb(() => fleet.changed.emit());
      await follow(fleet.changed, STATUS_INTERVAL_MS, signal, async () => {
        const devices = await fleet.list();
        if (JSON.stringify(devices) !== last) emit(devices);
        last = JSON.stringify(devices);
      }).finally(stopWatching);
      return null;
    },

    async 'devices.hold'(input, { signal, emit }) {
      const device = await fleet.select(input.device);
      await device.use((session) => {
        emit(null);
        return session.keep(['console', 'applets', 'firmware'], signal);
      });
      return null;
    },

    async 'devices.keepConnected'(_, { signal }) {
      const held = new Map<ManagedDevice, Promise<void>>();
      await follow(registry.changed, 0, signal, () => {
        for (const device of held.keys()) if (device.retired.aborted) held.delete(device);
        for (const device of registry.saved().map((record) => fleet.get(record))) {
          if (held.has(device) || device.retired.aborted) continue;
          const keeping = device.use((session) => session.keep(['console', 'applets', 'firmware'], signal));
          held.set(device, keeping);
        }
      });
      await Promise.allSettled(held.values());
      return null;
    },
  };
}
