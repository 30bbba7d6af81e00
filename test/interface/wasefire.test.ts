import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { decodeBundle } from '../../main/images/wfb.ts';
import { dropFiles, openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock, withDemo } from '../support/cli.ts';
import { example, testApplet } from '../support/files.ts';

const newPage = sharedBrowser();

async function open(cli) {
  const { page, button, region, tab, radio, textbox } = await openApp(cli, newPage);
  const drop = async (path) => {
    await tab('Applets').click();
    await dropFiles(page.getByText('Drop an applet here'), path);
  };
  const type = async (label, text) => {
    await textbox(label).fill(text);
    await textbox(label).press('Enter');
  };
  return { page, button, region, tab, radio, drop, type };
}

it('talks to an applet in text and hex, and shows its trap in place of an answer', async () => {
  const { page, button, region, radio, drop, type } = await open(await withDemo('wasefire'));
  await drop(testApplet('floaty'));
  await textOf(region('Install')).toMatch(/does not suit.*floating point.*floaty.c:5/);
  await button('Cancel').click();
  await button('Install shout').click();
  await textOf(region('Installed applets')).toContain('shout shout.wasm Running');
  await type('Request', '<b>hi</b>');
  await textOf(region('RPC console')).toContain('<B>HI</B>');
  await radio('Hex').click();
  await radio('Tunnel').click();
  await type('Request', '00 61');
  await textOf(region('RPC console')).toContain('00 61 00 41');

  const [download] = await Promise.all([page.waitForEvent('download'), button('Save shout as .wfb').click()]);
  expect(decodeBundle('', readFileSync(await download.path()))).toMatchObject({ contents: 'applet', name: 'shout' });

  await radio('Applet').click();
  await button('Install divider').click();
  await button('12/0').click();
  await textOf(region('RPC console')).toContain('share divider.c:5');
  await textOf(region('Installed applets')).toContain('Trapped');
});

it('has a live board: buttons, LEDs, pins, a terminal, the store and permissions', async () => {
  const { page, button, region, tab, radio, drop, type } = await open(await withDemo('wasefire'));
  const install = async (path, name) => {
    await drop(path);
    await textOf(region('Install')).toContain(`Installed ${name}`);
    await tab('Board').click();
  };
  const led = (name) => page.getByRole('img', { name }).waitFor();
  await install(example('button'), 'button');
  await button('Button 2').focus();
  await page.keyboard.down('Space');
  await led('LED 2 is on');
  await page.keyboard.up('Space');
  await led('LED 2 is off');

  await install(testApplet('terminal'), 'terminal');
  await page.getByLabel('Drive pin 0').getByText('High').click();
  await led('LED 0 is on');
  await type('Input to the port', 'ping');
  await radio('USB serial').click();
  await textOf(page.getByRole('log').first()).toContain('ping');

  await install(example('counter'), 'counter');
  await button('Button 0').click();
  await textOf(region('Store')).toContain('0 01 00 00 00 4 B 1 01 00 00 00 4 B');
  await page.getByText('Permissions').click();
  await page.getByLabel('store', { exact: true }).click();
  await textOf(page.getByText('Permissions')).toContain('1 denied');

  await tab('Device').click();
  await textOf(region('Platform')).toContain('Board nordic');
  await button('Clear store…').click();
  await button('Clear store').click();
  await tab('Board').click();
  await textOf(region('Store')).toContain('Nothing is stored');
});

it('notices that a real device’s applet has trapped, and offers the simulator', async () => {
  const cli = wasmdock();
  const { applets: address } = await cli.simStart('--platform', 'wasefire');
  await cli.json('devices', 'add', 'bench', address);
  const { page, button, region, tab, drop } = await open(cli);
  await drop(example('divider'));
  await textOf(region('Installed applets')).toContain('Running');
  expect(await tab('Board').count()).toBe(0);
  // Another program does it, so only asking the device can tell.
  await wasmdock().failure(3, 'applet', 'request', '--data', '1/0', '-d', address);
  await button('Run on simulator').click();
  await textOf(page.getByRole('heading', { level: 1 })).toBe('replay-nordic');
  await button('12/0').click();
  await textOf(region('RPC console')).toContain('share divider.c:5');
});
