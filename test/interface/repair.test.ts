import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock } from '../support/cli.ts';
import { tempFile } from '../support/files.ts';

const newPage = sharedBrowser();

it('opens on a damaged data folder, repairs it, and says what is lost and what is not shown', async () => {
  const cli = wasmdock();
  const crashes = Array.from({ length: 510 }, (_, index) => `#00 f${index}\n\nException: unreachable\n`);
  await cli.json('devices', 'add', 'bench', 'serial://COM3');
  await cli.run('logs', tempFile('a.log', `${crashes.join('')}${'line\n'.repeat(2100)}`), '-d', 'bench', '--tail', '0');
  rmSync(join(cli.home, 'devices/1/log/000000004096.log'));
  const database = join(cli.home, 'wasmdock.db');
  writeFileSync(database, readFileSync(database).fill(0, 0, 4096));

  const { page, button, tab, saved } = await openApp(cli, newPage);
  await textOf(page.getByRole('alert')).toContain('wasmdock.db is damaged');
  await button('Check and repair…').click();
  const dialog = page.getByRole('dialog');
  await textOf(dialog).toContain('Repair rebuilds it');
  await button('Repair').click();
  await textOf(dialog).toMatch(/1 device, 510 crashes.*Marked the loss of 44 lines.*Stored data: .* need no repair/);
  await page.evaluate(() => dispatchEvent(new ErrorEvent('error', { error: new TypeError('a slip in the page') })));
  await dialog.getByText('Report a bug').click();
  expect(await saved('Save the report')).toMatch(/^bench: .*in the interface: TypeError: a slip in the page/ms);
  await dialog.getByRole('button', { name: 'Close' }).last().click();

  await tab('Logs').click();
  await textOf(page.getByRole('main')).toMatch(/44 lines are missing from the stored log of bench.*missing here/);
  await page.getByRole('button', { name: 'Crashes 500+' }).click();
  await button('Show older crashes').click();
  await expect.poll(() => page.locator('.inbox-item').count()).toBe(510);
});
