import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Page } from 'playwright-core';
import { openApp } from './browser.ts';
import { wasmdock } from './cli.ts';
import { tcpConsole } from './consoles.ts';
import { example } from './files.ts';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export async function seriousFindings(page: Page): Promise<string[]> {
  if (await page.evaluate('typeof axe === "undefined"')) await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) =>
      nodes.slice(0, 3).map(({ html, any }) => `${id} ${html.slice(0, 120)} ${any[0]?.message ?? ''}`),
    );
}

/** Shows each screen and dialog with something on it. */
export async function visitEveryScreen(page: Page, look: (page: Page, name: string) => Promise<void>) {
  const cli = wasmdock();
  const { button, tab, radio } = await openApp(cli, () => page);
  const see = async (name, ...controls) => {
    for (const control of controls) await control.click();
    await page.waitForTimeout(500);
    await look(page, name);
  };
  const device = (name) => page.getByRole('navigation').getByRole('button', { name: new RegExp(`^${name}`) });
  const seeDialog = async (name, ...controls) => {
    await see(name, ...controls);
    await page.keyboard.press('Escape');
  };

  await button('Install crasher').waitFor();
  await see('first start');
  await see('no crashes', device('Crashes'));
  await see('request', device('wamr'), button('Install crasher'), button('/crash'));
  await see('crash', button('View source').first());
  await see('symbols', radio('Symbols'));
  await seeDialog('decode', button('Decode a trace…'));
  await see(
    'widgets',
    device('wamr'),
    button('Install thermostat'),
    page.getByText('Installed thermostat'),
    tab('Board'),
  );
  for (const view of ['Timeline', 'Heap', 'Scenario']) await see(view, radio(view));
  await seeDialog('set-up', button(/^Set up/));

  await see('rpc', device('wasefire'), tab('Applets'), button('Install counter'));
  for (const name of ['Board', 'Device']) await see(name, tab(name));
  await see('firmware plan', tab('Firmware'), button('Try an example'));
  await button(/^Update/).click();
  await button('Close').waitFor();
  await see('firmware result');

  await cli.json('sim', 'create', 'rig', '--platform', 'embedded-wasm');
  await cli.json('applet', 'install', example('scanner'), '-d', 'rig');
  await see('buses', device('rig'), tab('Board'));
  const { print } = await tcpConsole(cli);
  await print('I (1) env: t=21\n\x1b[32mI (2) env: t=22\x1b[0m\nW (3) env: t=20\nE (4) net: down\nD (5) net: retry\n');
  await see(
    'logs',
    device('board'),
    tab('Logs'),
    button('Plot numeric fields'),
    button('Source, time and other devices'),
  );
  for (const name of ['Add device', 'Check connections and data', 'Settings', 'New applet…', /^Commands/])
    await seeDialog(String(name), button(name));
}
