import { BrowserWindow, type MenuItemConstructorOptions } from 'electron';
import { IPC_CHANNELS, type MenuCommand } from '../../shared/desktop.ts';

function item(label: string, accelerator: string, command: MenuCommand): MenuItemConstructorOptions {
  return {
    label,
    accelerator,
    click: () => BrowserWindow.getAllWindows()[0]?.webContents.send(IPC_CHANNELS.menu, command),
  };
}

export function menuTemplate(platform: NodeJS.Platform): MenuItemConstructorOptions[] {
  const isMac = platform === 'darwin';
  return [
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    {
      label: 'File',
      submenu: [
        item('Install Applet…', 'CmdOrCtrl+O', 'install'),
        item('Add Device…', 'CmdOrCtrl+N', 'add-device'),
        { type: 'separator' },
        { role: isMac ? 'close' : 'quit' },
      ],
    },
    { role: 'editMenu' },
    {
      label: 'View',
      submenu: [
        item('Applets', 'CmdOrCtrl+1', 'show-applets'),
        item('Logs', 'CmdOrCtrl+2', 'show-logs'),
        item('Crashes', 'CmdOrCtrl+3', 'show-crashes'),
        { type: 'separator' },
        { role: 'resetZoom' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
        { type: 'separator' },
        { role: 'togglefullscreen' },
        { role: 'reload' },
        { role: 'toggleDevTools' },
      ],
    },
    { role: 'windowMenu' },
  ];
}
