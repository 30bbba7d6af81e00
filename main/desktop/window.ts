import { join } from 'node:path';
import { app, BrowserWindow, dialog, nativeTheme, screen, shell } from 'electron';
import { isEditorUrl } from '../../shared/editors.ts';
import { productPath } from '../store/paths.ts';
import { PAGE_URL } from './scheme.ts';
import { loadWindowState, MINIMUM_SIZE, saveWindowState } from './window-state.ts';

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
    // An editor that is not installed is the system's to report.
    if (isEditorUrl(url)) shell.openExternal(url).catch(() => {});
    return { action: 'deny' };
  });
  // The page objects only during a firmware update. Preventing this event overrules it.
  window.webContents.on('will-prevent-unload', (event) => {
    const question = {
      message: 'A firmware update is under way.',
      detail: 'If you stop it, wasmdock offers to finish it later.',
    };
    if (
      dialog.showMessageBoxSync(window, {
        ...question,
        type: 'warning',
        buttons: ['Keep updating', 'Stop'],
        cancelId: 0,
      }) === 1
    )
      event.preventDefault();
  });
  window.on('close', () =>
    saveWindowState(statePath, { bounds: window.getNormalBounds(), maximized: window.isMaximized() }),
  );
  void window.loadURL(PAGE_URL);
  return window;
}
