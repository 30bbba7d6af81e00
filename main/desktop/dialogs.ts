/**
 * The system's file dialogs, each of which opens where it was last used. Left alone, they would open in Downloads.
 * https://github.com/electron/electron/blob/v43.4.1/docs/breaking-changes.md#behavior-changed-dialog-methods-default-to-downloads-directory
 */
import { dirname, join } from 'node:path';
import { type BrowserWindow, type DownloadItem, dialog, type OpenDialogOptions } from 'electron';
import type { Choice } from '../../shared/desktop.ts';
import { recallFolder, remember } from './remembered.ts';

const DIALOGS: Record<Choice, OpenDialogOptions> = {
  module: {
    title: 'Choose an applet',
    properties: ['openFile'],
    filters: [
      { name: 'Applets', extensions: ['wasm', 'wfb', 'aot'] },
      { name: 'All files', extensions: ['*'] },
    ],
  },
  folder: { title: 'Choose a folder', properties: ['openDirectory', 'createDirectory'] },
};

/** Null if the user closes the dialog. */
export async function choose(window: BrowserWindow, what: Choice): Promise<string | null> {
  const defaultPath = recallFolder(`${what}Folder`);
  const { canceled, filePaths } = await dialog.showOpenDialog(window, {
    ...DIALOGS[what],
    ...(defaultPath && { defaultPath }),
  });
  const [path] = filePaths;
  if (canceled || !path) return null;
  remember(`${what}Folder`, what === 'folder' ? path : dirname(path));
  return path;
}

/** What the page saves arrives as a download. Electron asks where to put it, and forgets the answer when it quits. */
export function prepareSaveDialog(item: DownloadItem): void {
  const folder = recallFolder('saveFolder');
  // With no title, the dialog would show the download's `blob:` address as one.
  item.setSaveDialogOptions({ title: 'Save', ...(folder && { defaultPath: join(folder, item.getFilename()) }) });
  item.once('done', (_event, state) => {
    if (state === 'completed') remember('saveFolder', dirname(item.getSavePath()));
  });
}
