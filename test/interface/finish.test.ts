import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dropFiles, openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock } from '../support/cli.ts';
import { example, fixture, ROOT, tempFile, tempFolder } from '../support/files.ts';
import { seriousFindings, visitEveryScreen } from '../support/tour.ts';

const newPage = sharedBrowser();

it.each(['light', 'dark'])(
  'has no serious accessibility finding on any screen, in the %s theme',
  { timeout: 180_000 },
  async (colorScheme) => {
    const findings = [];
    await visitEveryScreen(
      await newPage({ colorScheme, viewport: { width: 1024, height: 700 } }),
      async (page, name) => {
        findings.push(...(await seriousFindings(page)).map((finding) => `${name}: ${finding}`));
      },
    );
    expect(findings).toEqual([]);
  },
);

it('goes from the first screen to a crash’s source, a search and an update by keyboard alone', async () => {
  const cli = wasmdock();
  const { page, button, region } = await openApp(cli, newPage);
  const { keyboard } = page;
  const command = async (text) => {
    await keyboard.press('Control+k');
    await keyboard.type(text);
    await page.getByRole('option').first().waitFor();
    await keyboard.press('Enter');
  };
  const press = async (target) => {
    await target.waitFor();
    for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
      expect(tabs).toBeLessThan(80);
      await keyboard.press('Tab');
    }
    await keyboard.press('Enter');
  };
  await button('Install crasher').waitFor();
  await command('inst crash');
  await press(button('/crash'));
  await press(button('View source').first());
  await textOf(page.locator('.crash-detail')).toMatch('__builtin_trap');

  await keyboard.press('Control+f');
  await expect.poll(() => page.locator(':focus').getAttribute('aria-label')).toBe('Search the log');
  await keyboard.type('attempt');
  await textOf(page.getByRole('log')).toMatch(/^\S+ crasher: attempt 1$/);

  await keyboard.press('Control+]');
  await textOf(page.getByRole('heading', { level: 1 })).toBe('wasefire-simulator');
  await keyboard.press('Control+5');
  await press(button('Try an example'));
  await press(button(/^Update/));
  await textOf(region('History')).toMatch(/done/i);

  const folder = join(tempFolder(), 'app');
  await command('new applet');
  await page.getByLabel('Folder').waitFor();
  await keyboard.type(`${folder}\n`);
  await textOf(page.getByRole('dialog')).toMatch('wasmdock run app.wasm --scenario crash.yaml');
  expect(existsSync(join(folder, 'binding.ts'))).toBe(true);
});

describe('a file that is dropped anywhere', () => {
  it('goes to the screen and the device that it is for', async () => {
    const cli = wasmdock();
    const { page, button } = await openApp(cli, newPage);
    await button('Install crasher').waitFor();
    const brand = page.locator('.sidebar-brand');
    const main = page.getByRole('main');
    const shows = async (path, ...texts) => {
      await dropFiles(brand, path);
      for (const text of texts) await textOf(main).toMatch(text);
    };
    await shows(example('blink'), /^wasefire-simulator/, 'blink.wasm suits this device');
    expect((await cli.json('applet', 'list', '-d', 'wasefire-simulator')).applets).toEqual([]);
    await button('Install').click();
    await textOf(main).toMatch('Installed blink');
    await shows(tempFile('a.yaml', 'steps:\n  - expect: { led: 0 on, within: 2s }\n'), 'a passed');
    const { path } = await cli.json('firmware', 'example', join(tempFolder(), 'new.wfb'), '-d', 'wasefire-simulator');
    await shows(path, 'new.wfb');
    await button(/^Update/).waitFor();
    await shows(fixture('traces/native-arm-zephyr/module.elf'), /^Crashes/, 'module.elf');
    await shows(tempFile('boot.txt', 'hello from a file\n'), /^boot.txt/, 'hello from a file');
    await shows(join(ROOT, 'resources/icons/wasmdock.png'), 'wasmdock has no use for wasmdock.png');
  });
});

it('reinstalls on each rebuild while the switch is on, whichever screen is shown', async () => {
  const cli = wasmdock();
  const path = join(tempFolder(), 'app.wasm');
  const { page, button, tab } = await openApp(cli, newPage);
  copyFileSync(example('echo'), path);
  const watch = page.getByLabel('Reinstall on each rebuild').first();
  await watch.click();
  await page.getByLabel('Applet file').fill(path);
  await button('Watch').click();
  await page.getByText('app.wasm, installed at').waitFor();
  await tab('Logs').click();
  copyFileSync(example('crasher'), path);
  await textOf(page.getByRole('log')).toMatch('crasher: ready');
  await tab('Applets').click();
  await watch.click();
  await expect.poll(() => watch.isChecked()).toBe(false);
});
