/** What can be done from anywhere in the interface. The palette, the shortcuts and the desktop's menu all list these. */
export const COMMANDS = {
  open: { label: 'Open a file…', key: 'O', menu: 'File' },
  'new-project': { label: 'New applet project…', menu: 'File' },
  'add-device': { label: 'Add a device…', menu: 'File' },
  doctor: { label: 'Check connections and data…', menu: 'File' },
  settings: { label: 'Settings…', key: ',', menu: 'File' },
  palette: { label: 'All commands…', key: 'K', menu: 'Go' },
  applets: { label: 'Applets', key: '1', menu: 'Go' },
  logs: { label: 'Logs', key: '2', menu: 'Go' },
  crashes: { label: 'Crashes', key: '3', menu: 'Go' },
  board: { label: 'Board', key: '4', menu: 'Go' },
  firmware: { label: 'Firmware', key: '5', menu: 'Go' },
  'search-log': { label: 'Search the log', key: 'F', menu: 'Go' },
  'toggle-dock': { label: 'Show or hide the docked log', key: 'J', menu: 'Go' },
  'next-device': { label: 'Next device', key: ']', menu: 'Go' },
  'previous-device': { label: 'Previous device', key: '[', menu: 'Go' },
} satisfies Record<string, CommandFacts>;

interface CommandFacts {
  label: string;
  /** With Ctrl, or with Command on macOS. */
  key?: string;
  menu: 'File' | 'Go';
}

export type CommandName = keyof typeof COMMANDS;

export const COMMAND_LIST = Object.entries(COMMANDS) as [CommandName, CommandFacts][];
