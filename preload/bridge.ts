/** All that the page can reach of Electron. It never gets `ipcRenderer` itself, nor the event objects. */
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { type DesktopBridge, IPC_CHANNELS } from '../shared/desktop.ts';

const bridge: DesktopBridge<File> = {
  send: (message) => ipcRenderer.send(IPC_CHANNELS.rpc, message),
  onMessage: (listener) => void ipcRenderer.on(IPC_CHANNELS.rpc, (_event, message) => listener(message)),
  onMenu: (listener) => void ipcRenderer.on(IPC_CHANNELS.menu, (_event, command) => listener(command)),
  onOpened(listener) {
    ipcRenderer.on(IPC_CHANNELS.opened, (_event, path) => listener(path));
    ipcRenderer.send(IPC_CHANNELS.opened);
  },
  choose: (what) => ipcRenderer.invoke(IPC_CHANNELS.choose, what),
  pathOf: (file) => webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld('wasmdockDesktop', bridge);
