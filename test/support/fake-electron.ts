/** As much of Electron as the shell uses, recording what it is told. The real one has never run these tests. */
import { EventEmitter } from 'node:events';
import { vi } from 'vitest';

export function fakeElectron({ isFirstInstance = true } = {}) {
  const paths = new Map();
  const windows = [];
  const handlers = new Map();
  const exposed = {};

  class BrowserWindow extends EventEmitter {
    static getAllWindows = () => windows;
    static fromWebContents = (contents) => windows.find(({ webContents }) => webContents === contents) ?? null;
    webContents = Object.assign(new EventEmitter(), {
      setWindowOpenHandler: vi.fn(),
      isDestroyed: () => false,
      send: (channel, message) => ipcRenderer.emit(channel, {}, structuredClone(message)),
    });
    loadURL = vi.fn();
    focus = vi.fn();
    maximize = vi.fn();
    isMinimized = () => false;
    isMaximized = () => true;
    getNormalBounds = () => ({ x: 10, y: 20, width: 900, height: 600 });
    constructor(readonly options) {
      super();
      windows.push(this);
    }
  }

  const ipcMain = Object.assign(new EventEmitter(), { handle: (channel, handler) => handlers.set(channel, handler) });
  /** Tests change this to speak as another page. */
  const frame = { url: 'wasmdock://app/', parent: null };
  const event = () => ({ sender: windows[0].webContents, senderFrame: frame });
  const ipcRenderer = Object.assign(new EventEmitter(), {
    send: (channel, message) => ipcMain.emit(channel, event(), structuredClone(message)),
    invoke: (channel, argument) => handlers.get(channel)(event(), argument),
  });

  const electron = {
    app: Object.assign(new EventEmitter(), {
      setPath: (name, path) => paths.set(name, path),
      getPath: (name) => paths.get(name),
      requestSingleInstanceLock: () => isFirstInstance,
      whenReady: async () => {},
      enableSandbox: vi.fn(),
      quit: vi.fn(),
      exit: vi.fn(),
    }),
    BrowserWindow,
    ipcMain,
    ipcRenderer,
    contextBridge: { exposeInMainWorld: (name, value) => Object.assign(exposed, { [name]: value }) },
    webUtils: { getPathForFile: (file) => file.path },
    dialog: {
      showOpenDialog: vi.fn(async () => ({ canceled: false, filePaths: ['/chosen.wasm'] })),
      showErrorBox: vi.fn(),
      showMessageBoxSync: vi.fn(),
    },
    Menu: { buildFromTemplate: (template) => template, setApplicationMenu: vi.fn() },
    nativeTheme: { shouldUseDarkColors: false },
    protocol: { registerSchemesAsPrivileged: vi.fn(), handle: vi.fn() },
    shell: { openExternal: vi.fn(async () => {}) },
    screen: { getAllDisplays: () => [{ workArea: { x: 0, y: 0, width: 1920, height: 1080 } }] },
    session: { defaultSession: { setPermissionRequestHandler: vi.fn(), setPermissionCheckHandler: vi.fn() } },
  };
  return { electron, windows, exposed, frame };
}
