import { useEffect } from 'react';
import { COMMAND_LIST, type CommandName } from '../../shared/commands.ts';
import type { Device } from '../../shared/model/devices.ts';
import { desktop } from '../api/desktop.ts';
import { pickFiles } from '../api/files.ts';
import { refreshSettings } from '../settings/settings.ts';
import { currentDevice, useDevices } from './devices.ts';
import { navigate, showDevice } from './navigation.ts';
import { openFiles, openFromSystem } from './open-files.ts';
import { usePreferences } from './preferences.ts';

const IS_MAC = /Mac/.test(navigator.platform);

export function shortcutText(key: string): string {
  return IS_MAC ? `⌘${key}` : `Ctrl+${key}`;
}

function stepDevice(step: number): void {
  const { devices = [] } = useDevices.getState();
  const next = devices.at((devices.indexOf(currentDevice() as Device) + step) % devices.length);
  if (next) showDevice(next.name);
}

export const ACTIONS: Record<CommandName, () => unknown> = {
  open: async () => openFiles(await pickFiles(true)),
  'new-project': () => navigate({ dialog: 'new-project' }),
  'add-device': () => navigate({ dialog: 'add-device' }),
  doctor: () => navigate({ dialog: 'doctor' }),
  settings: () => refreshSettings().then(() => navigate({ dialog: 'settings' })),
  palette: () => navigate({ dialog: 'palette' }),
  applets: () => navigate({ screen: 'applets' }),
  logs: () => navigate({ screen: 'logs' }),
  crashes: () => navigate({ screen: 'crashes', crash: null }),
  board: () => navigate({ screen: 'board' }),
  firmware: () => navigate({ screen: 'firmware' }),
  'search-log': () => {
    navigate({ screen: 'logs' });
    setTimeout(() => document.querySelector<HTMLElement>('.log-search input')?.focus());
  },
  'toggle-dock': () => usePreferences.setState(({ logDockOpen }) => ({ logDockOpen: !logDockOpen })),
  'next-device': () => stepDevice(1),
  'previous-device': () => stepDevice(-1),
};

/** An open dialog may hold what the user has typed, so nothing replaces it. */
function obey(command: CommandName): void {
  if (!document.querySelector('[role=dialog]')) ACTIONS[command]();
}

function onKeyDown(event: KeyboardEvent): void {
  if (!(IS_MAC ? event.metaKey : event.ctrlKey) || event.altKey || event.shiftKey) return;
  const [command] = COMMAND_LIST.find(([, { key }]) => key === event.key.toUpperCase()) ?? [];
  if (!command) return;
  event.preventDefault();
  obey(command);
}

/** On the desktop, the menu has the shortcuts. */
export function useCommands(): void {
  useEffect(() => {
    desktop?.onMenu(obey);
    desktop?.onOpened(openFromSystem);
    if (!desktop) addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
}
