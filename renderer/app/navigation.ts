import { create } from 'zustand';
import type { ErrorData } from '../../shared/errors.ts';
import type { Advice } from '../../shared/text-reading.ts';

export type DeviceTab = 'applets' | 'board' | 'details' | 'firmware' | 'logs';

/** What was noticed, to start the form for a new device with. */
export interface DevicePrefill {
  name: string;
  console: string;
}

interface Navigation {
  /** Null for the first that the device has a use for. */
  screen: DeviceTab | 'crashes' | null;
  /** The device that was chosen. If it is gone, or none was, the first is shown. */
  device: string | null;
  /** The crash that was chosen. If none was, the latest is shown. */
  crash: number | null;
  crashesTab: 'inbox' | 'symbols';
  dialog: 'add-device' | 'edit-device' | 'doctor' | 'new-project' | 'palette' | 'settings' | DevicePrefill | null;
  /** Dropped elsewhere, for the Board screen to run. */
  scenarioFiles: File[] | null;
  /** Why a file could not be opened. */
  problem: ErrorData | null;
  /** What was lost or inferred in reading a file that did open. */
  advice: Advice[];
}

export const useNavigation = create<Navigation>(() => ({
  screen: null,
  device: null,
  crash: null,
  crashesTab: 'inbox',
  dialog: null,
  scenarioFiles: null,
  problem: null,
  advice: [],
}));

export const navigate = useNavigation.setState;

export function showAdvice(added: Advice): void {
  navigate(({ advice }) => ({ advice: [...advice.filter(({ message }) => message !== added.message), added] }));
}

export function showDevice(device: string): void {
  navigate(({ screen }) => ({ device, screen: screen === 'crashes' || screen === 'applets' ? null : screen }));
}

export function showCrash(crash: number): void {
  navigate({ screen: 'crashes', crashesTab: 'inbox', crash });
}
