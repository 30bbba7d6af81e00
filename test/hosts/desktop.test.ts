import { resolve } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadWindowState } from '../../main/desktop/window-state.ts';
import { sleep } from '../../shared/async.ts';
import { COMMANDS } from '../../shared/commands.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import { CRASHER_STACK, places } from '../support/cli.ts';
import { fakeElectron } from '../support/fake-electron.ts';
import { example, tempFile, tempFolder } from '../support/files.ts';

/** Runs the shell's and the preload's real code, with a real core behind them. */
async function launchShell(options = {}, home = tempFolder()) {
  const fake = fakeElectron(options);
  vi.resetModules();
  vi.doMock('electron', () => fake.electron);
  vi.stubEnv('WASMDOCK_HOME', home);
  const { CoreClient } = await import('../../main/app/host/client.ts');
  const keep = vi.spyOn(CoreClient.prototype, 'keepDevicesConnected');
  await import('../../main/desktop/main.ts');
  await import('../../preload/bridge.ts');
  const quit = async () => {
    fake.electron.app.emit('will-quit');
    await keep.mock.results[0]?.value;
    await keep.mock.contexts[0]?.close();
  };
  onTestFinished(quit);
  const bridge = fake.exposed.wasmdockDesktop;
  const caller = new Caller(bridge.send);
  bridge.onMessage((message) => caller.receive(message));
  return { ...fake, home, bridge, quit, api: caller.call, window: fake.windows[0] };
}

it('opens one sandboxed window, which cannot navigate or open others', async () => {
  const { electron, window, windows } = await launchShell();
  expect(window.options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  const navigation = { preventDefault: vi.fn() };
  window.webContents.emit('will-navigate', navigation);
  expect(navigation.preventDefault).toHaveBeenCalled();
  for (const url of ['https://example.com/', 'file:///etc/hosts', 'vscode://file/a.c:1:1'])
    expect(window.webContents.setWindowOpenHandler.mock.calls[0][0]({ url })).toEqual({ action: 'deny' });
  expect(electron.shell.openExternal.mock.calls).toEqual([['vscode://file/a.c:1:1']]);
  const leaving = { preventDefault: vi.fn() };
  for (const stops of [0, 1]) {
    electron.dialog.showMessageBoxSync.mockReturnValueOnce(stops);
    window.webContents.emit('will-prevent-unload', leaving);
    expect(leaving.preventDefault).toHaveBeenCalledTimes(stops);
  }
  electron.app.emit('second-instance');
  expect([windows.length, window.focus.mock.calls.length]).toEqual([1, 2]);
});

it('quits if it is the second instance', async () => {
  const { electron, windows } = await launchShell({ isFirstInstance: false });
  expect([windows.length, electron.app.quit.mock.calls.length]).toEqual([0, 1]);
});

it("serves the interface's own files with a policy, and no others", async () => {
  const { electron, window } = await launchShell();
  const load = (url) => electron.protocol.handle.mock.calls[0][1]({ url });
  const page = load(window.loadURL.mock.calls[0][0]);
  expect(page.headers.get('content-security-policy')).toContain("script-src 'self';");
  expect(await page.text()).toContain('<div id="root">');
  expect(['wasmdock://app/../cli.mjs', 'wasmdock://other/'].map((url) => load(url).status)).toEqual([404, 404]);
});

it('carries the main job over IPC', async () => {
  const { api, bridge } = await launchShell();
  await api('devices.welcome', {});
  const [device, phases] = ['wamr-simulator', []];
  await api(
    'applets.install',
    { device, module: { path: bridge.pathOf({ path: example('crasher') }) } },
    { onEvent: ({ phase }) => phases.push(phase) },
  );
  expect([...new Set(phases)]).toEqual(['checking', 'checked', 'sending', 'verifying']);
  const error = await api('applets.request', { device, url: '/crash', method: 'GET' }).catch((failure) => failure);
  expect(places(error.crash.trace)).toEqual(CRASHER_STACK);
});

it('answers only the top frame of its own page', async () => {
  const { api, bridge, frame } = await launchShell();
  expect(await bridge.choose('module')).toBe('/chosen.wasm');
  for (const impostor of [{ url: 'https://other.example/' }, { url: 'wasmdock://app/', parent: {} }]) {
    Object.assign(frame, impostor);
    void api('devices.simulate', { name: 'intruder', platform: 'wamr' });
    expect(await bridge.choose('module')).toBeNull();
  }
  frame.parent = null;
  expect(await api('devices.list', {})).toEqual({ devices: [] });
});

it("ends a page's streams when it reloads", async () => {
  const { api, window } = await launchShell();
  const updates = [];
  void api('devices.watch', {}, { onEvent: (devices) => updates.push(devices) });
  await expect.poll(() => updates).toHaveLength(1);
  window.webContents.emit('did-navigate');
  await api('devices.welcome', {});
  await sleep(200);
  expect(updates).toHaveLength(1);
});

it('passes menu commands to the page', async () => {
  const { electron, bridge } = await launchShell();
  const commands = [];
  bridge.onMenu((command) => commands.push(command));
  const items = electron.Menu.setApplicationMenu.mock.calls[0][0].flatMap(({ submenu }) => submenu ?? []);
  for (const item of items) item.click?.();
  expect(commands).toEqual(Object.keys(COMMANDS));
});

it('passes on the files that the system opens, those from before the page was there too', async () => {
  const { electron, bridge } = await launchShell();
  const [opened, event] = [[], { preventDefault: vi.fn() }];
  electron.app.emit('open-file', event, '/early.wasm');
  bridge.onOpened((path) => opened.push(path));
  electron.app.emit('second-instance', {}, [], '/', { files: ['/late.wfb'] });
  expect([opened, event.preventDefault.mock.calls.length]).toEqual([['/early.wasm', '/late.wfb'], 1]);
  const { filesAmong } = await import('../../main/desktop/opened-files.ts');
  expect(filesAmong(['app', '--log=a.wasm', 'A.WASM', 'file:///my%20app.wfb'])).toEqual([
    resolve('A.WASM'),
    '/my app.wfb',
  ]);
});

it('runs the command line for --cli, with its exit code and no window', async () => {
  const argv = vi
    .spyOn(process, 'argv', 'get')
    .mockReturnValue(['app', '--no-sandbox', '--cli', 'inspect', '--json', '/none']);
  const { electron, windows } = await launchShell().finally(() => argv.mockRestore());
  expect([windows.length, electron.app.exit.mock.calls]).toEqual([0, [[2]]]);
});

it('remembers its window, unless that is on a display that has gone', async () => {
  const first = await launchShell();
  first.window.emit('close');
  await first.quit();
  const { window } = await launchShell({}, first.home);
  expect(window.options).toMatchObject({ x: 10, y: 20, width: 900, height: 600 });
  expect(window.maximize).toHaveBeenCalled();

  const elsewhere = tempFile('window.json', JSON.stringify({ bounds: { x: 5000, y: 0, width: 900, height: 600 } }));
  expect(loadWindowState(elsewhere, [{ x: 0, y: 0, width: 1920, height: 1080 }]).bounds).toEqual({
    width: 900,
    height: 600,
  });
});
