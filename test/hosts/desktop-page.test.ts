import { expect, it, onTestFinished } from 'vitest';
import { CoreClient } from '../../main/core/host/client.ts';
import { Callee } from '../../shared/rpc/callee.ts';
import { openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock } from '../support/cli.ts';
import { example } from '../support/files.ts';

const newPage = sharedBrowser();

/** The interface in Chromium, with a bridge like the preload script's. */
async function pageOnDesktop(cli, opened: string) {
  const page = await newPage();
  const core = new CoreClient(cli.home);
  const callee = new Callee(
    core.relay,
    (message) => void page.evaluate((each) => globalThis.toPage(each), message).catch(() => {}),
  );
  onTestFinished(() => callee.close().then(() => core.close()));
  await page.exposeFunction('toCore', (message) => callee.receive(message));
  await page.addInitScript((path) => {
    globalThis.wasmdockDesktop = {
      send: (message) => globalThis.toCore(message),
      onMessage: (toPage) => Object.assign(globalThis, { toPage }),
      onMenu: (menu) => Object.assign(globalThis, { menu }),
      onOpened: (listener) => listener(path),
    };
  }, opened);
  return page;
}

it('offers the file that the app was started with, watches it by its path, and obeys the menu', async () => {
  const cli = wasmdock();
  const { page, button, region } = await openApp(cli, () => pageOnDesktop(cli, example('blink')));
  await textOf(region('Install')).toMatch('blink.wasm suits this device');
  expect((await cli.json('applet', 'list', '-d', 'wasefire-simulator')).applets).toEqual([]);
  await button('Install').click();
  await textOf(region('Install')).toMatch('Installed blink');
  await page.getByLabel('Reinstall on each rebuild').click();
  await textOf(region('Install')).toMatch('blink.wasm, installed at');
  await page.evaluate(() => globalThis.menu('crashes'));
  await textOf(page.getByRole('heading', { level: 1 })).toBe('Crashes');
});
