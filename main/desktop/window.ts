import { join } from 'node:path';
import { app, BrowserWindow, dialog, nativeTheme, screen, shell } from 'electron';
import { isEditorUrl } from '../../shared/editors.ts';
import { messageOf } from '../../shared/errors.ts';
import { productPath } from '../store/paths.ts';
import { PAGE_URL } from './scheme.ts';
import { loadWindowState, MINIMUM_SIZE, saveWindowState } from './window-state.ts';

/** No system shows an error for a link with no handler, and on Linux `openExternal` does not even fail. */
async function openEditorLink(url: string): Promise<void> {
  try {
    if (!app.getApplicationNameForProtocol(url)) throw new Error(`Nothing takes ${new URL(url).protocol}// links`);
    await shell.openExternal(url);
  } catch (error) {
    dialog.showErrorBox('The editor did not open.', `${messageOf(error)}. Choose another editor in the settings.`);
  }
}

export function openWindow(): BrowserWindow {
  const statePath = join(app.getPath('userData'), 'window.json');
  const { bounds, maximized } = loadWindowState(
    statePath,
    screen.getAllDisplays().map(({ workArea }) => workArea),
  );
  const window = new BrowserWindow({
    ...bounds,
    minWidth: MINIMUM_SIZE.width,
    minHeight: MINIMUM_SIZE.height,
    title: 'wasmdock',
    icon: productPath('resources/icons/wasmdock.png'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14161b' : '#ffffff',
    webPreferences: {
      preload: productPath('dist', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (maximized) window.maximize();
  // A file dropped beside a drop zone would otherwise replace the page.
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(({ url }) => {
    if (isEditorUrl(url)) void openEditorLink(url);
    return { action: 'deny' };
  });
  // The page objects only during a firmware update. Preventing this event overrules it.
  window.webContents.on('will-prevent-unload', (event) => {
    const buttons = ['Keep updating', 'Stop'];
    const chosen = dialog.showMessageBoxSync(window, {
      message: 'A firmware update is under way.',
      detail: 'If you stop it, wasmdock offers to finish it later.',
      type: 'warning',
      buttons,
      cancelId: 0,
    });
    if (buttons[chosen] === 'Stop') event.preventDefault();
  });
  window.on('close', () =>
    saveWindowState(statePath, { bounds: window.getNormalBounds(), maximized: window.isMaximized() }),
  );
  void window.loadURL(PAGE_URL);
  return window;
}
