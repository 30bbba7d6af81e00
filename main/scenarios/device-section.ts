/** How a scenario sets up its device. It is data: only a flag can grant a connection or load a user's code. */

import { parsePin } from '../../shared/board-input.ts';
import { toHex } from '../../shared/bytes.ts';
import { EXAMPLE_EXTENSIONS, HEAP_CHECKS, parseTier } from '../../shared/model/simulation.ts';
import { BOARD_NAMES, OPTIONAL_GROUPS } from '../../shared/model/wasefire.ts';
import type { Platform } from '../../shared/platforms/registry.ts';
import type { SensorSetup, TextFile } from '../../shared/schemas.ts';
import { checkSensors, checkSimulation } from '../simulator/setup/check.ts';
import type { SimulatorOptions } from '../simulator/simulator.ts';
import { hexIn } from './checks.ts';
import type { Field } from './yaml-field.ts';

export type DeviceSection = Omit<SimulatorOptions, 'platform'>;

type Open = (name: string) => TextFile;

/** Whether a sensor's source names a file. Campbell's loggers save theirs as `.dat`. A packed one is refused by name. */
export function isCsvName(source: string): boolean {
  return /\.(csv|tsv|txt|dat|log)(\.(gz|zip|xz|zst))?$/i.test(source);
}

function sensorFrom(name: string, source: string, open: Open): SensorSetup {
  return isCsvName(source) ? { name, source, csv: open(source).text } : { name, source };
}

function pinIn(field: Field): number {
  const pin = parsePin(field.text());
  if (pin === null) throw field.fault(`"${field.text()}" is not a pin.`, 'Give its number.');
  return pin;
}

const READERS: Record<string, (field: Field, open: Open) => DeviceSection> = {
  board: (field) => ({ board: field.oneOf(BOARD_NAMES) }),
  deny: (field) => ({ deny: field.items().map((item) => item.oneOf(OPTIONAL_GROUPS)) }),
  wire: (field) => ({ wire: field.items().map(pinIn) }),
  tier: (field) => ({ tier: parseTier(field.text()) }),
  'heap-check': (field) => ({ heapCheck: field.oneOf(HEAP_CHECKS) }),
  parts: (field) => ({ parts: field.items().map((item) => item.text()) }),
  mock: (field, open) => ({ mock: open(field.text()) }),
  'positive-errors': (field) => ({ positiveErrors: field.oneOf(['true', 'false']) === 'true' }),
  sensors: (field, open) => ({
    sensors: field.entries().map(([name, source]) =>
      source.blame(() => {
        const sensor = sensorFrom(name, source.text(), open);
        checkSensors([sensor]);
        return sensor;
      }),
    ),
  }),
  extensions: (field) => ({ extensions: field.items().map((item) => item.oneOf(EXAMPLE_EXTENSIONS)) }),
  store: (field) => ({
    store: field.entries().map(([key, value]) => {
      if (!/^(\d{1,4}|0x[\da-f]{1,3})$/i.test(key))
        throw value.fault(`"${key}" is not a key of the store.`, 'Give its number.');
      return { key: Number(key), hex: toHex(hexIn(value)) };
    }),
  }),
};

export function readDeviceSection(section: Field, platform: Platform, open: Open): DeviceSection {
  const device: DeviceSection = {};
  for (const [key, field] of Object.entries(section.fields(Object.keys(READERS)))) {
    field?.blame(() => checkSimulation({ platform, ...Object.assign(device, READERS[key]?.(field, open)) }));
  }
  return device;
}

/** Each layer wins over those before it. Sensors and extensions add up. */
export function mergeSettings(...layers: DeviceSection[]): DeviceSection {
  const given = layers.flatMap((layer) => Object.entries(layer).filter(([, value]) => value !== undefined));
  const sensors = new Map(layers.flatMap((layer) => layer.sensors ?? []).map((sensor) => [sensor.name, sensor]));
  const extensions = new Set(layers.flatMap((layer) => layer.extensions ?? []));
  return { ...Object.fromEntries(given), sensors: [...sensors.values()], extensions: [...extensions] };
}
