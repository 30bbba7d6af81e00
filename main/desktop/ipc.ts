import { BrowserWindow, type IpcMainEvent, ipcMain, type WebContents } from 'electron';
import { IPC_CHANNELS } from '../../shared/desktop.ts';
import { Callee, type Dispatch } from '../../shared/rpc/callee.ts';
import { choose } from './dialogs.ts';
import { PAGE_URL } from './scheme.ts';

export function isOurPage({ senderFrame }: Pick<IpcMainEvent, 'senderFrame'>): boolean {
  return senderFrame !== null && senderFrame.parent === null && senderFrame.url.startsWith(PAGE_URL);
}

export function relayIpc(dispatch: Dispatch): void {
  const pages = new Map<WebContents, Callee>();

  /** A page's calls end with the page: after a reload, the new one numbers its own from 1 again. */
  const attend = (contents: WebContents): Callee => {
    const callee: Callee = new Callee(dispatch, (message) => {
      if (pages.get(contents) === callee) contents.send(IPC_CHANNELS.rpc, message);
    });
    const leave = (): void => {
      contents.off('did-navigate', leave).off('render-process-gone', leave).off('destroyed', leave);
      pages.delete(contents);
      void callee.close();
    };
    contents.on('did-navigate', leave).on('render-process-gone', leave).on('destroyed', leave);
    pages.set(contents, callee);
    return callee;
  };

  ipcMain.on(IPC_CHANNELS.rpc, (event, message: unknown) => {
    if (!isOurPage(event)) return;
    const callee = pages.get(event.sender) ?? attend(event.sender);
    callee.receive(message);
  });

  ipcMain.handle(IPC_CHANNELS.choose, async (event, what: unknown): Promise<string | null> => {
    const window = BrowserWindow.fromWebContents(event.sender);
    if (!window || !isOurPage(event) || (what !== 'module' && what !== 'folder')) return null;
    return choose(window, what);
  });
}
