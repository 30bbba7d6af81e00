import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadWindowState } from '../../main/desktop/window-state.ts';
import { adviceOnSandbox, SANDBOX_DECLINED } from '../../main/system/sandbox.ts';
import { sleep } from '../../shared/async.ts';
import { COMMANDS } from '../../shared/commands.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import { CRASHER_STACK, places } from '../support/cli.ts';
import { fakeElectron } from '../support/fake-electron.ts';
import { example, tempFile, tempFolder } from '../support/files.ts';

afterEach(() => void vi.unstubAllEnvs());

/** Runs the shell's and the preload's real code, with a real core behind them. */
async function launchShell(options = {}, home = tempFolder()) {
  const fake = fakeElectron(options);
  vi.resetModules();
  vi.doMock('electron', () => fake.electron);
  vi.stubEnv('WASMDOCK_HOME', home);
  const { CoreClient } = await import('../../main/core/host/client.ts');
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
  expect(electron.app.commandLine.hasSwitch('enable-sandbox')).toBe(true);
  expect(electron.dialog.showMessageBox).not.toHaveBeenCalled();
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

describe('started with --no-sandbox, as an AppImage is on Ubuntu 24.04', () => {
  const flags = ['no-sandbox'];
  const OPEN = 'Open without the sandbox';

  it('gives the cause and the fix for the AppImage, and opens no window unasked', async () => {
    const restricted = { isRoot: false, setting: (name) => (name.includes('apparmor') ? '1' : null) };
    vi.doMock('../../main/system/sandbox.ts', async (original) => ({
      ...(await original()),
      adviceOnSandbox: (program) => adviceOnSandbox(program, restricted),
    }));
    onTestFinished(() => vi.doUnmock('../../main/system/sandbox.ts'));
    vi.stubEnv('APPIMAGE', '/apps/wasmdock.AppImage');
    const { electron, windows } = await launchShell({ flags, answers: [{ button: 'Copy the command' }] });
    const [[command]] = electron.clipboard.writeText.mock.calls;
    expect(command).toContain('"/apps/wasmdock.AppImage" flags=(unconfined) { userns, }');
    expect(electron.dialog.showMessageBox.mock.calls[1][0].detail).toContain(command);
    expect([windows, electron.app.exit.mock.calls]).toEqual([[], [[SANDBOX_DECLINED]]]);
  });

  it('opens the window if the user agrees, and asks each time until told not to', async () => {
    const home = tempFolder();
    const questions = [];
    for (const answer of [
      { button: 'Do not open', checked: true },
      { button: OPEN },
      { button: OPEN, checked: true },
      null,
    ]) {
      const { electron, windows, quit } = await launchShell({ flags, answers: [answer] }, home);
      questions.push(`${electron.dialog.showMessageBox.mock.calls.length} asked, ${windows.length} open`);
      await quit();
    }
    expect(questions).toEqual(['1 asked, 0 open', '1 asked, 1 open', '1 asked, 1 open', '0 asked, 1 open']);
  });

  it('takes ELECTRON_DISABLE_SANDBOX for an answer', async () => {
    vi.stubEnv('ELECTRON_DISABLE_SANDBOX', '1');
    expect((await launchShell({ flags })).windows).toHaveLength(1);
  });
});

it('says so when nothing takes an editor’s link, or the system fails to open it', async () => {
  const { electron, window } = await launchShell();
  const open = (url) => window.webContents.setWindowOpenHandler.mock.calls[0][0]({ url });
  open('clion://open?file=a.c');
  expect(electron.shell.openExternal).not.toHaveBeenCalled();
  electron.shell.openExternal.mockRejectedValueOnce(new Error('Failed to open URL'));
  open('vscode://file/a.c:1:1');
  await expect
    .poll(() => electron.dialog.showErrorBox.mock.calls.map(([, text]) => text.split('.')[0]))
    .toEqual(['Nothing takes clion:// links', 'Failed to open URL']);
});

it('opens each dialog where it was last used, after a restart too, unless that folder has gone', async () => {
  const folders = { module: tempFolder(), folder: tempFolder(), save: tempFolder() };
  const first = await launchShell();
  const { showOpenDialog } = first.electron.dialog;
  showOpenDialog.mockResolvedValueOnce({ canceled: false, filePaths: [join(folders.module, 'a.wasm')] });
  await first.bridge.choose('module');
  showOpenDialog.mockResolvedValueOnce({ canceled: false, filePaths: [folders.folder] });
  await first.bridge.choose('folder');
  first.download('a.log', join(folders.save, 'renamed.log'));
  await first.quit();

  const { electron, bridge, download } = await launchShell({}, first.home);
  electron.dialog.showOpenDialog.mockResolvedValue({ canceled: true, filePaths: [] });
  const startsAt = async (what) => {
    await bridge.choose(what);
    return electron.dialog.showOpenDialog.mock.lastCall[1].defaultPath;
  };
  // The second round shows that cancelling forgets nothing.
  for (const _ of [1, 2]) {
    expect([await startsAt('module'), await startsAt('folder')]).toEqual([folders.module, folders.folder]);
    expect(download('b.csv', null).defaultPath).toBe(join(folders.save, 'b.csv'));
  }
  rmSync(folders.module, { recursive: true });
  expect(await startsAt('module')).toBeUndefined();
  writeFileSync(join(first.home, 'desktop/remembered.json'), '{"folderFol');
  expect(await startsAt('folder')).toBeUndefined();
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
  const device = 'wamr-simulator';
  const phases = [];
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
  const opened = [];
  const event = { preventDefault: vi.fn() };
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
