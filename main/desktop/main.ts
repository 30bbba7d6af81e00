/** The Electron shell. It holds no product logic: it shows the interface and relays its calls to the core. */

import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, BrowserWindow, dialog, Menu, session } from 'electron';
import { toErrorData } from '../../shared/errors.ts';
import { CoreClient } from '../core/host/client.ts';
import { logBugsOf } from '../store/bug-log.ts';
import { homeFolder, productPath } from '../store/paths.ts';
import { nodeEnvironment } from '../system/environment.ts';
import { SANDBOX_DECLINED } from '../system/sandbox.ts';
import { prepareSaveDialog } from './dialogs.ts';
import { relayIpc } from './ipc.ts';
import { menuTemplate } from './menu.ts';
import { filesAmong, passOnOpenedFiles } from './opened-files.ts';
import { enforceSandbox, mayOpenWindow } from './sandbox.ts';
import { declareScheme, serveScheme } from './scheme.ts';
import { openWindow } from './window.ts';

function showWindow(): void {
  const window = BrowserWindow.getAllWindows()[0] ?? openWindow();
  if (window.isMinimized()) window.restore();
  window.focus();
}

function start(): void {
  logBugsOf('the desktop app');
  const core = new CoreClient();
  const quitting = new AbortController();
  session.defaultSession.setPermissionRequestHandler((_contents, permission, decide) =>
    decide(permission === 'clipboard-sanitized-write'),
  );
  session.defaultSession.setPermissionCheckHandler(
    (_contents, permission) => permission === 'clipboard-sanitized-write',
  );
  session.defaultSession.on('will-download', (_event, item) => prepareSaveDialog(item));
  serveScheme();
  relayIpc(core.relay);
  Menu.setApplicationMenu(Menu.buildFromTemplate(menuTemplate(process.platform)));
  showWindow();
  app.on('second-instance', showWindow);
  // On macOS too: with no window there is nothing for the menu to act on, and the devices' ports should be freed.
  app.on('window-all-closed', () => app.quit());
  // The core notices that we have gone, and finishes what it was sending on its own.
  app.on('will-quit', () => quitting.abort());
  core.keepDevicesConnected(quitting.signal).catch((error) => {
    const { message, hint } = toErrorData(error);
    dialog.showErrorBox(message, hint);
  });
}

function runApp(): void {
  // The lock is per user-data folder, so each WASMDOCK_HOME gets its own window.
  const userData = join(homeFolder(), 'desktop');
  mkdirSync(userData, { recursive: true, mode: 0o700 });
  app.setPath('userData', userData);
  if (!app.requestSingleInstanceLock({ files: filesAmong(process.argv) })) {
    app.quit();
    return;
  }
  enforceSandbox();
  declareScheme();
  passOnOpenedFiles();
  // Not awaited: Electron becomes ready only after this module has finished loading.
  void app
    .whenReady()
    .then(mayOpenWindow)
    .then((mayOpen) => (mayOpen ? start() : app.exit(SANDBOX_DECLINED)));
}

/** An AppImage is one file, with no place for a launcher beside it. */
function runCommandLine(words: string[]): void {
  const entry = productPath('dist', 'wasmdock.cjs');
  const { status } = spawnSync(process.execPath, [entry, ...words], { stdio: 'inherit', env: nodeEnvironment() });
  app.exit(status ?? 1);
}

if (process.argv.includes('--cli')) runCommandLine(process.argv.slice(process.argv.indexOf('--cli') + 1));
else runApp();
