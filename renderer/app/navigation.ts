import { create } from 'zustand';

export type Screen = 'applets' | 'board' | 'details' | 'logs' | 'crashes';

interface Navigation {
  screen: Screen;
  /** The device that was chosen. If it is gone, or none was, the first is shown. */
  device: string | null;
  /** The crash that was chosen. If none was, the latest is shown. */
  crash: number | null;
  deviceDialog: 'add' | 'edit' | null;
}

export const useNavigation = create<Navigation>(() => ({
  screen: 'applets',
  device: null,
  crash: null,
  deviceDialog: null,
}));

export const navigate = useNavigation.setState;

export function showDevice(device: string): void {
  navigate(({ screen }) => ({ device, screen: screen === 'crashes' ? 'applets' : screen }));
}

export function showCrash(crash: number): void {
  navigate({ screen: 'crashes', crash });
}
