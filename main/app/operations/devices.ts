import { follow } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { defineLinks } from '../../devices/registry.ts';
import { listSerialPorts } from '../../transports/serial.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const STATUS_INTERVAL_MS = 50;

export function deviceOperations({ registry, database }: Services, fleet: Fleet): HandlersFor<`devices.${string}`> {
  return {
    'devices.list': () => ({ devices: fleet.list() }),
    'devices.ports': async () => ({ ports: await listSerialPorts() }),
    'devices.add': ({ name, addresses }) => fleet.save(name, defineLinks(addresses)),
    'devices.simulate': ({ name, platform }) => fleet.save(name, { simulates: platform }),

    'devices.link'({ name, addresses }) {
      const record = registry.named(name);
      if ('simulates' in record.definition) {
        throw new DockError(
          'unsupported',
          `${record.name} is simulated, and has links of its own.`,
          'Add a real device under another name.',
        );
      }
      return fleet.save(record.name, defineLinks(addresses), record);
    },

    async 'devices.remove'({ name }) {
      const record = registry.named(name);
      await fleet.remove(record);
      return { name: record.name };
    },

    'devices.welcome'() {
      if (database.setting('welcomed', false)) return null;
      if (registry.saved().length === 0) registry.save('simulator', { simulates: 'wamr' });
      database.saveSetting('welcomed', true);
      return null;
    },

    async 'devices.watch'(_, { signal, emit }) {
      let last = '';
      await follow(fleet.changed, STATUS_INTERVAL_MS, signal, () => {
        const devices = fleet.list();
        if (JSON.stringify(devices) !== last) emit(devices);
        last = JSON.stringify(devices);
      });
      return null;
    },

    async 'devices.keepConnected'(_, { signal }) {
      const held = new Map<ManagedDevice, Promise<void>>();
      await follow(registry.changed, 0, signal, () => {
        for (const device of registry.saved().map((record) => fleet.get(record))) {
          if (held.has(device) || device.retired.aborted) continue;
          held.set(
            device,
            device.use((session) => session.keep(['console', 'applets'], signal)),
          );
        }
      });
      await Promise.allSettled(held.values());
      return null;
    },
  };
}
