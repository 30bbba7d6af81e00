import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { deferred } from '../../shared/async.ts';
import { dropFiles, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock } from '../support/cli.ts';
import { example, fixture, tempFile, testApplet } from '../support/files.ts';
import { freePort, serveSockets } from '../support/ports.ts';
import { wat } from '../support/simulator.ts';

const newPage = sharedBrowser();

async function firstStart(cli = wasmdock()) {
  const [app, page] = await Promise.all([cli.serve(), newPage()]);
  await page.goto(app.url);
  cli.env.WASMDOCK_DEVICE = 'wamr-simulator';
  const button = (name) => page.getByRole('button', { name, exact: true });
  const region = (name) => page.getByRole('region', { name, exact: true });
  const drop = (...paths) => dropFiles(page.getByText('Drop an applet here'), ...paths);
  const send = async (url) => {
    await page.getByLabel('URL').fill(url);
    await button('Send').click();
  };
  return { cli, app, page, button, region, drop, send };
}

it('takes a new user from a dropped applet to its crash, beside the highlighted source', async () => {
  const { page, region, drop, send } = await firstStart();
  await textOf(page.getByRole('navigation')).toContain('simulator WAMR · Online');
  await drop(tempFile('crasher.wasm', readFileSync(example('crasher'))));
  await textOf(region('Installed applets')).toContain('crasher.wasm');
  await send('/crash');

  await textOf(region('Docked log')).toContain('settle_bill crasher.c:19');
  await region('Request').getByRole('button', { name: 'View source' }).click();
  const stack = page.getByRole('list', { name: 'Stack' });
  await textOf(stack).toBe(
    '0 settle_bill crasher.c:19 1 price_order crasher.c:23 2 take_order crasher.c:27 3 on_request crasher.c:41',
  );
  const marked = region('Source').locator('[aria-current]');
  await textOf(marked).toContain('__builtin_trap();');
  const colours = () =>
    marked.locator('span').evaluateAll((spans) => new Set(spans.map((span) => getComputedStyle(span).color)).size);
  await expect.poll(colours).toBeGreaterThan(1);
  const left = await stack.boundingBox();
  const right = await marked.boundingBox();
  expect(right.x).toBeGreaterThanOrEqual(left.x + left.width);

  await stack.getByRole('button', { name: /take_order/ }).click();
  await textOf(marked).toContain('return price_order(how, 6) + 1;');
});

it('installs examples, sends typed requests, follows events, and sees what the CLI does', async () => {
  const { cli, page, button, region, send } = await firstStart();
  await button('Install echo').click();
  await textOf(region('Install')).toContain('Installed echo');
  await page.getByRole('radio', { name: 'JSON' }).click();
  await page.getByLabel('Payload', { exact: true }).fill('{"level": {"int32": 3}}');
  await send('/echo');
  await textOf(region('Response')).toMatch(/69 content .* level int32 3/);

  await cli.json('applet', 'install', example('ticker'));
  await button('tick').click();
  await textOf(region('Events')).toMatch(/tick \d+ events .*\{"count":\d+\}/);
  await button('Uninstall ticker').click();
  await textOf(region('Docked log')).toContain('ticker: bye');
  await expect.poll(async () => (await cli.json('applet', 'list')).applets).toMatchObject([{ name: 'echo' }]);
});

it('gives a verdict before installing what may not work, and an error for what is not a module', async () => {
  const { cli, page, button, region, drop } = await firstStart();
  await drop(tempFile('notes.wasm', 'hello'));
  await textOf(page.getByRole('alert')).toContain('notes.wasm is not a WebAssembly module');
  await drop(tempFile('idle.wasm', wat('(module (func (export "main")))')));
  await textOf(region('Install')).toMatch(/idle\.wasm does not suit this device .* does not export on_init/);
  await button('Cancel').click();
  expect((await cli.json('applet', 'list')).applets).toEqual([]);

  await page.getByText('Install options').click();
  await page.getByLabel('Heap (bytes)').fill('4096');
  await page.getByLabel('Watchdog (ms)').fill('300');
  await drop(testApplet('faulty'), fixture('applets/faulty.c'));
  await textOf(region('Install')).toContain('lacks env.no_such_function');
  await button('Install').click();
  await textOf(region('Installed applets')).toContain('4 KiB heap');
  await page.getByLabel('URL').fill('/faulty/spin');
  await page.keyboard.press('Enter');
  await textOf(region('Request')).toContain('faulty hung in spin');
  await region('Request').getByRole('button', { name: 'View source' }).click();
  await textOf(region('Source').locator('[aria-current]')).toContain('/* spins */');
});

it('decodes a dropped trace, and asks for the source that it cannot find', async () => {
  const { page, button, region } = await firstStart();
  await button('Crashes').click();
  const folder = (name) => fixture('traces/c-O2-indirect-wamr', name);
  await dropFiles(page.getByText('No crashes'), folder('trace.txt'), folder('module.wasm'));
  await button('Decode').click();
  await textOf(page.getByRole('list', { name: 'Stack' })).toContain(
    'slot_write ring.h:10 · inlined 0 ring_put ring.c:17',
  );
  await textOf(region('Source')).toContain('ring.h was not found');
  await button('Add folder…').click();
  await page.getByLabel('Folder', { exact: true }).fill(fixture('traces/src'));
  await button('Add folder').click();
  await textOf(region('Source').locator('[aria-current]')).toContain('// site');
});

it('adds a real device, says why it is offline, and shows its log as text, through a flood', async () => {
  const { page, button } = await firstStart();
  const connected = deferred();
  const { port } = await serveSockets(connected.resolve);
  await button('Add device').click();
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Name').fill('bench');
  await dialog.getByLabel('Applet link').fill('localhost');
  await page.keyboard.press('Enter');
  await textOf(dialog.getByRole('alert')).toContain('"localhost" is not an address');
  await dialog.getByLabel('Applet link').fill(`wamr+tcp://127.0.0.1:${await freePort()}`);
  await page.keyboard.press('Enter');
  await textOf(page.getByRole('main')).toContain('refused the connection');
  await button('Add its console…').click();
  await dialog.getByLabel('Console').fill(`console+tcp://127.0.0.1:${port}`);
  await button('Save').click();

  const markup = '<img src=x onerror=alert(1)><b>bold</b>';
  const socket = await connected.promise;
  socket.write(`${markup}\n${Array.from({ length: 50_000 }, (_, index) => `reading ${index}\n`).join('')}`);
  await page.getByRole('tab', { name: 'Logs' }).click();
  const log = page.getByRole('log');
  await textOf(log).toContain('reading 49999');

  await log.hover();
  await page.mouse.wheel(0, -2000);
  await button('Follow').waitFor();
  socket.write('one more\n');
  await button('1 later line').click();
  await textOf(log).toContain('one more');

  await page.getByLabel('Search the log').fill('BOLD');
  await textOf(log).toContain(markup);
  expect(await log.locator('img, b').count()).toBe(0);

  await button('Remove device').click();
  await button('Remove').click();
  await textOf(page.getByRole('navigation')).not.toContain('bench');
});

it('says so when wasmdock has stopped', async () => {
  const { app, page, button } = await firstStart();
  await button('Install echo').waitFor();
  // A font or a script that is still on its way would be refused, and logged as an error.
  await page.waitForLoadState('networkidle');
  await app.stop();
  await textOf(page.getByRole('alert')).toContain('lost its connection to wasmdock');
});
