import { create } from 'zustand';
import type { Device, Discovered } from '../../shared/model/devices.ts';

/** What the core last reported. `devices` is undefined until it has. */
export const useDevices = create<{ devices: Device[] | undefined; found: Discovered }>(() => ({
  devices: undefined,
  found: { ports: [], network: [], problem: null },
}));

export function hasLog({ console, opened }: Device): boolean {
  return console !== null || opened;
}
