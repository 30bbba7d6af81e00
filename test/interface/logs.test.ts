import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { dropFiles, openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { wasmdock } from '../support/cli.ts';
import { fakeUdev, tcpConsole } from '../support/consoles.ts';
import { tempFile } from '../support/files.ts';
import { serialPort } from '../support/ports.ts';

const newPage = sharedBrowser();
const numbered = (from, to) => Array.from({ length: to - from }, (_, index) => `line ${from + index}\n`).join('');

async function openLogs() {
  const console = await tcpConsole();
  const app = await openApp(console.cli, () => newPage({ permissions: ['clipboard-read', 'clipboard-write'] }));
  const log = app.page.getByRole('log');
  /** The numbers of the lines that are in sight. */
  const inSight = () =>
    log.evaluate((element) => {
      const { top, bottom } = element.getBoundingClientRect();
      const rows = [...element.querySelectorAll('.log-text')].filter(
        (row) => row.getBoundingClientRect().top >= top && row.getBoundingClientRect().bottom <= bottom,
      );
      return rows.map((row) => Number(row.textContent.slice(5)));
    });
  return { ...console, ...app, log, inSight, search: app.page.getByRole('searchbox') };
}

it('follows the end until it is scrolled, then goes anywhere in 200,000 lines with no jump and no gap', async () => {
  const { page, print, log, inSight, button } = await openLogs();
  await print(numbered(0, 200_000));
  await expect.poll(inSight).toContain(199_999);
  await log.hover();
  let top = (await inSight())[0];
  for (let turn = 0; turn < 12; turn++) {
    // On a busy machine, the earlier lines may not have arrived yet.
    await expect.poll(() => log.evaluate((element) => element.scrollTop)).toBeGreaterThanOrEqual(19 * 100);
    await page.mouse.wheel(0, -19 * 100);
    top -= 100;
    await expect.poll(async () => (await inSight())[0]).toBe(top);
    await page.waitForTimeout(100);
  }
  await print(numbered(200_000, 200_005));
  await textOf(page.locator('.log-resume')).toMatch(/5 later lines/);
  const lines = await inSight();
  expect(lines).toEqual(lines.map((_, index) => top + index));
  await page.getByRole('slider').fill('500');
  await expect.poll(inSight).toContain(100_002);
  await log.press('Home');
  await expect.poll(inSight).toContain(0);
  await button(/later lines/).click();
  await expect.poll(inSight).toContain(200_004);
});

it('searches, copies and exports the whole log, and survives a bad pattern and a slow one', async () => {
  const { page, print, log, inSight, search, button } = await openLogs();
  await print(`${numbered(0, 30_000)}=${'a'.repeat(60)}!\n`);
  await textOf(log).toMatch('aaa!');
  await button('Regular expression').click();
  for (const [pattern, problem] of [
    ['(', 'Unterminated group'],
    ['(a+)+$', 'too slow'],
  ]) {
    await search.fill(pattern);
    await textOf(page.getByRole('alert')).toMatch(problem);
  }
  await search.fill('E 1234$');
  await textOf(log.locator('mark')).toBe('e 1234');
  await log.getByText('lin').hover();
  await button('Show in context').click();
  await expect.poll(inSight).toEqual(expect.arrayContaining([1233, 1234, 1235]));

  await log.press('Control+a');
  await log.press('Control+c');
  await button('Copied').waitFor();
  expect((await page.evaluate(() => navigator.clipboard.readText())).split('\n')).toHaveLength(30_002);
  await button('Export the log').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: 'CSV', exact: true }).click(),
  ]);
  const rows = readFileSync(await download.path(), 'utf8').split('\r\n');
  expect([rows.length, rows[0].slice(0, 12), rows.at(-2)]).toEqual([
    30_003,
    '\ufefftime,device',
    expect.stringContaining(`"'=aaa`),
  ]);
});

it('shows colours, a prompt, hex and a plot, filters by source, and sends lines', async () => {
  const { page, print, far, log, button, region, textbox } = await openLogs();
  await print('\x1b[32mI (1) env: temp=21.5\x1b[0m\r\nI (2) env: temp=22 rh=40\r\nW (3) net: <b>down</b>\r\nuart:~$ ');
  await textOf(log).toMatch('<b>down</b>');
  await textOf(log).toMatch('uart:~$');
  expect(await log.getByText('temp=21.5').getAttribute('style')).toMatch('--ansi-2');
  await button('Plot numeric fields').click();
  await textOf(region('Plot').locator('.checkbox')).toBe('rh temp');
  await button('Source, time and other devices').click();
  await page.getByLabel('Source', { exact: true }).fill('net');
  await button('Show as hex').click();
  await textOf(log).toMatch(/^\S+ 57 20 28 33 29 .* 3e 0d 0a [^:]*$/);

  await page.getByLabel('Line ending').selectOption('CR LF');
  const line = textbox('Line to send');
  await line.fill('help');
  for (const key of ['Enter', 'ArrowUp', 'Enter']) await line.press(key);
  await expect.poll(() => far.received).toBe('help\r\nhelp\r\n');
});

it('opens a file beside the devices, and merges it with one by time', async () => {
  const { page, print, log, button } = await openLogs();
  await print('today\n');
  await textOf(log).toMatch('today');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Open a file').click()]);
  await chooser.setFiles(tempFile('old (1).log', Buffer.from('\ufeff2020-01-01T00:00:00Z long ago é', 'utf16le')));
  await textOf(log).toMatch('long ago é');
  await button('Source, time and other devices').click();
  await page.getByRole('checkbox', { name: 'board' }).check();
  await textOf(log).toMatch(/old _1_.log \S+ long ago é \S+ board today/);
});

it('opens a gzipped log in the encoding that was set, and filters it by typed times', async () => {
  const { page, button, textbox } = await openApp(wasmdock(), newPage);
  const log = page.getByRole('log');
  await button('Settings').click();
  await page.getByLabel('Encoding of files that are not Unicode').selectOption('windows-1252');
  await button('Save').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  const members = ['2020-01-01 10:00:00 early\n', '2020-01-01 15:00:00 très \x80\n'].map((text) =>
    gzipSync(Buffer.from(text, 'latin1')),
  );
  await dropFiles(page.locator('.app'), tempFile('a.log.gz', Buffer.concat(members).subarray(0, -2)));
  await textOf(log).toMatch(/early.*très €/);
  await textOf(page.locator('.notice')).toMatch('a.log.gz is a gzip file that is cut off');
  await button('Source, time and other devices').click();
  await textbox('From').fill('2020-02-30');
  await textOf(page.locator('.log-filters')).toMatch('2020 has no day 30 in month 2');
  await textbox('From').fill('1 Jan 2020 2pm');
  await textOf(log).toMatch(/^(?!.*early).*très/);
});

it('offers a port that is found, keeps its line settings, and diagnoses it when it is gone', async () => {
  const cli = wasmdock();
  const port = await serialPort();
  const plugged = fakeUdev(cli);
  plugged([{ path: port.path, serial: 'A1' }]);
  const { page, button } = await openApp(cli, newPage);
  await button('near Acme Labs').click();
  await page.getByLabel('Baud').selectOption('9600');
  await page.getByLabel('DTR').selectOption('off');
  await page.getByRole('dialog').getByRole('button', { name: 'Add device' }).click();
  await button('near Console · Online').waitFor();
  expect((await cli.json('devices')).devices.at(-1).links[0].address).toMatch(/\?baud=9600&dtr=off&usb=1366:1051:a1$/);
  expect(await button('near Acme Labs').count()).toBe(0);
  plugged([]);
  await port.unplug();
  await button('Diagnose…').click();
  await textOf(page.getByRole('dialog').getByRole('alert')).toMatch(/near: The adapter .* is not plugged in/);
});
