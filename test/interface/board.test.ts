import { expect, it } from 'vitest';
import { dropFiles, openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { withDemo } from '../support/cli.ts';
import { example, tempFile, testApplet } from '../support/files.ts';

const newPage = sharedBrowser();

it('works widgets and a sensor, shows the timeline and the heap, and saves it all as a scenario', async () => {
  const cli = await withDemo('wamr', '--heap-check', 'full');
  const { page, button, region, tab, radio, saved } = await openApp(cli, newPage);
  await button('Install thermostat').click();
  await page.getByText('Where its bytes go').click();
  await textOf(region('Install')).toMatch(/\.debug_info \(not sent\).*update/);
  await tab('Board').click();
  await button('Warmer').click();
  await button('Warmer').press('Enter');
  await page.getByRole('slider', { name: 'temperature' }).fill('28');
  await textOf(region('Display')).toMatch(/28.0 C, idle Target 23/);

  await radio('Timeline').click();
  await button('Pause').click();
  await button('Step one event').click();
  await textOf(region('Timeline')).toContain('wgl.label set_text: widget=2, text="Target 23"');
  expect(JSON.parse(await saved('Export trace')).traceEvents).toContainEqual(
    expect.objectContaining({ name: 'on_widget_event', ph: 'X' }),
  );
  await button('Resume').click();

  await cli.json('applet', 'install', testApplet('heaps'));
  await cli.json('applet', 'request', '/heaps/leak');
  await radio('Heap').click();
  await textOf(region('Heap of heaps')).toContain('48 B of 8 KiB in 3 blocks');
  await button('List live blocks').click();
  await textOf(page.getByRole('article', { name: 'Crash' })).toMatch(/leak: 30 bytes in 3 blocks.*make heaps.c:7/);

  await cli.json('applet', 'request', '/heaps/double');
  await radio('Scenario').click();
  await button('Replay').click();
  await textOf(region('Scenario result')).toMatch(/demo failed.*double free/);
  expect(await saved('Save as scenario')).toMatch(/lift: \d+ \d+.*click: "#5".*sensor: temperature 28/s);
  await dropFiles(region('Recording'), example('thermostat').replace(/wasm$/, 'yaml'));
  await textOf(region('Scenario result')).toContain('heats below the target passed');
  expect(await saved('JUnit')).toContain('tests="6" failures="0"');
  await dropFiles(region('Recording'), tempFile('bad.yaml', 'steps:\n  - <b>jump</b>\n'));
  await textOf(page.getByRole('alert')).toContain('bad.yaml:2: "<b>jump</b>" is not known here.');
});

it('draws a frame buffer, and takes touches', async () => {
  const { page, button, tab } = await openApp(await withDemo(), newPage);
  await button('Install paint').click();
  await page.getByText('Installed paint').waitFor();
  await tab('Board').click();
  const canvas = page.locator('canvas');
  await canvas.click({ position: { x: 50, y: 10 } });
  await canvas.press('Enter');
  await expect
    .poll(() => canvas.evaluate((element) => [...element.getContext('2d').getImageData(160, 120, 1, 1).data]))
    .toEqual([0xe5, 0x48, 0x4d, 255]);
});

it('decodes bus traffic, and sets up a CSV sensor and a mock', async () => {
  const { page, button, region, tab } = await openApp(await withDemo('embedded-wasm'), newPage);
  const choose = async (name, path) => {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(name).click()]);
    await chooser.setFiles(path);
  };
  await button('Install scanner').click();
  await page.getByText('Installed scanner').waitFor();
  await tab('Board').click();
  await textOf(region('Bus traffic')).toContain('i2c 0x48 > 00 < 19 00 (temperature: reading 25 °C)');

  await button('Set up…').click();
  await button('Add a sensor').click();
  await choose('Follow a CSV file', tempFile('t.csv', 'x\nwarm\n'));
  await expect.poll(() => page.getByLabel('Sensor source').inputValue()).toBe('t.csv');
  await textOf(page.getByRole('alert')).toContain('t.csv:2: "warm" is not a number.');
  await choose('Follow a CSV file', tempFile('u.csv', 'note,x\nwarm,31\n'));
  await textOf(page.getByRole('dialog')).toContain(
    'The applet gets x from 1 row, one for each reading. u.csv:1: The applet does not get the column "note" (text).',
  );
  await page.getByLabel('Sensor source').fill('-4');
  await button('Save').click();
  await textOf(region('Bus traffic')).toContain('reading -4 °C');

  await button('Set up…').click();
  await choose('Mock file…', tempFile('m.toml', 'ops = [{ kind = "spi_deinit", handle = 1, res = 0 }]'));
  await page.getByText('m.toml').waitFor();
  await button('Save').click();
  await textOf(region('Bus traffic')).toContain(
    'm.toml:1: Call 1 of 1 differs in kind. expected: spi_deinit(handle = 1) made: i2c_init(',
  );
});
