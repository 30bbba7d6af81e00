import { follow } from '../../../shared/async.ts';
import { defineLinks } from '../../devices/registry.ts';
import { listSerialPorts } from '../../transports/serial.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const STATUS_INTERVAL_MS = 50;

export function deviceOperations({ registry, database }: Services, fleet: Fleet): HandlersFor<`devices.${string}`> {
  return {
    'devices.list': () => ({ devices: fleet.list() }),
    'devices.ports': async () => ({ ports: await listSerialPorts() }),
    'devices.add': ({ name, addresses }) => fleet.get(registry.add(name, defineLinks(addresses))).describe(),
    'devices.simulate': ({ name, platform }) => fleet.get(registry.add(name, { simulates: platform })).describe(),

    async 'devices.remove'({ name }) {
      const record = registry.named(name);
      await fleet.remove(record);
      return { name: record.name };
    },

    'devices.welcome'() {
      if (database.setting('welcomed', false)) return null;
      if (registry.saved().length === 0) registry.add('simulator', { simulates: 'wamr' });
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
      const held = new Map<number, Promise<void>>();
      await follow(registry.changed, 0, signal, () => {
        for (const record of registry.saved()) {
          if (held.has(record.id)) continue;
          held.set(
            record.id,
            fleet.get(record).use((session) => session.keep(['console', 'applets'], signal)),
          );
        }
      });
      await Promise.all(held.values());
      return null;
    },
  };
}
