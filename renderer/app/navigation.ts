import { create } from 'zustand';

export type Screen = 'applets' | 'board' | 'details' | 'firmware' | 'logs' | 'crashes';

interface Navigation {
  screen: Screen;
  /** The device that was chosen. If it is gone, or none was, the first is shown. */
  device: string | null;
  /** The crash that was chosen. If none was, the latest is shown. */
  crash: number | null;
  crashesTab: 'inbox' | 'symbols';
  deviceDialog: 'add' | 'edit' | null;
  settingsOpen: boolean;
}

export const useNavigation = create<Navigation>(() => ({
  screen: 'applets',
  device: null,
  crash: null,
  crashesTab: 'inbox',
  deviceDialog: null,
  settingsOpen: false,
}));

export const navigate = useNavigation.setState;

export function showDevice(device: string): void {
  navigate(({ screen }) => ({ device, screen: screen === 'crashes' ? 'applets' : screen }));
}

export function showCrash(crash: number): void {
  navigate({ screen: 'crashes', crashesTab: 'inbox', crash });
}
