import { create } from 'zustand';

export type Screen = 'applets' | 'board' | 'details' | 'firmware' | 'logs' | 'crashes';

interface Navigation {
  /** Null for the first that the device has a use for. */
  screen: Screen | null;
  /** The device that was chosen. If it is gone, or none was, the first is shown. */
  device: string | null;
  /** The crash that was chosen. If none was, the latest is shown. */
  crash: number | null;
  crashesTab: 'inbox' | 'symbols';
  /** Or what was found, to start the form with. */
  deviceDialog: 'add' | 'edit' | { name: string; console: string } | null;
  doctorOpen: boolean;
  settingsOpen: boolean;
}

export const useNavigation = create<Navigation>(() => ({
  screen: null,
  device: null,
  crash: null,
  crashesTab: 'inbox',
  deviceDialog: null,
  doctorOpen: false,
  settingsOpen: false,
}));

export const navigate = useNavigation.setState;

export function showDevice(device: string): void {
  navigate(({ screen }) => ({ device, screen: screen === 'crashes' || screen === 'applets' ? null : screen }));
}

export function showCrash(crash: number): void {
  navigate({ screen: 'crashes', crashesTab: 'inbox', crash });
}
