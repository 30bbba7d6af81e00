/** The files that the system opens with the app. They wait until the page asks for them. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { app, ipcMain, type WebContents } from 'electron';
import { IPC_CHANNELS } from '../../shared/desktop.ts';
import { isOurPage } from './ipc.ts';

/** Windows and Linux give them as arguments, among Chromium's own. A Linux desktop may give URLs. */
export function filesAmong(argv: readonly string[]): string[] {
  return argv
    .filter((word) => /^[^-].*\.(wasm|wfb|aot)$/i.test(word))
    .map((word) => (word.startsWith('file:///') ? fileURLToPath(word) : resolve(word)));
}

/**
 * Must be called before the app is ready, which macOS does not wait for. See `open-file` in
 * https://github.com/electron/electron/blob/v43.4.1/docs/api/app.md
 */
export function passOnOpenedFiles(): void {
  const waiting = filesAmong(process.argv);
  let page: WebContents | null = null;
  const deliver = (...paths: string[]): void => {
    waiting.push(...paths);
    if (page && !page.isDestroyed()) for (const path of waiting.splice(0)) page.send(IPC_CHANNELS.opened, path);
  };
  app.on('open-file', (event, path) => {
    event.preventDefault();
    deliver(path);
  });
  // A second instance's arguments arrive reordered, so it sends its files itself. See `second-instance` in
  // https://github.com/electron/electron/blob/v43.4.1/docs/api/app.md
  app.on('second-instance', (_event, _argv, _folder, data) =>
    deliver(...((data as { files?: string[] })?.files ?? [])),
  );
  ipcMain.on(IPC_CHANNELS.opened, (event) => {
    if (isOurPage(event)) page = event.sender;
    deliver();
  });
}
