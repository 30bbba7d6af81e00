import { BrowserWindow, type MenuItemConstructorOptions } from 'electron';
import { COMMAND_LIST } from '../../shared/commands.ts';
import { IPC_CHANNELS } from '../../shared/desktop.ts';

function itemsOf(name: string): MenuItemConstructorOptions[] {
  return COMMAND_LIST.filter(([, { menu }]) => menu === name).map(([command, { label, key }]) => ({
    label,
    ...(key && { accelerator: `CmdOrCtrl+${key}` }),
    click: () => BrowserWindow.getAllWindows()[0]?.webContents.send(IPC_CHANNELS.menu, command),
  }));
}

export function menuTemplate(platform: NodeJS.Platform): MenuItemConstructorOptions[] {
  const isMac = platform === 'darwin';
  return [
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    { label: 'File', submenu: [...itemsOf('File'), { type: 'separator' }, { role: isMac ? 'close' : 'quit' }] },
    { role: 'editMenu' },
    { role: 'viewMenu' },
    { label: 'Go', submenu: itemsOf('Go') },
    { role: 'windowMenu' },
  ];
}
