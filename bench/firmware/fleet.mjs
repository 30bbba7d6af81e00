/** Many simulated devices are updated at once, while the interface is used. */
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/lib/test-tools.mjs';
import { median } from '../lib/measure.mjs';

const DEVICES = 50;
const IDLE_ROUNDS = 15;

export async function fleetRows(programs) {
  const names = Array.from({ length: DEVICES }, (_, index) => `board-${index}`);
  await programs.wasmdock('sim', 'create', 'watched', '--platform', 'zephyr');
  await programs.wasmdock('firmware', 'example', 'next.bin');
  const [url] = await programs.start([...programs.cli, 'serve'], /http:\S+(?=\s)/);
  for (const name of names) await programs.wasmdock('sim', 'create', name, '--platform', 'zephyr');

  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-background-networking'],
  });
  try {
    const page = await browser.newPage();
    await page.goto(url);
    /** The slots appear only once the core has asked the device. */
    const timeOpening = async () => {
      await page.getByRole('tab', { name: 'Logs' }).click();
      const startedAt = performance.now();
      await page.getByRole('tab', { name: 'Firmware' }).click();
      await page.getByRole('region', { name: 'Slots' }).waitFor();
      return performance.now() - startedAt;
    };
    const idle = [];
    const busy = [];
    while (idle.length < IDLE_ROUNDS) idle.push(await timeOpening());

    let isUpdating = true;
    const flags = ['--yes', '--json', '--parallel', String(DEVICES), ...names.flatMap((name) => ['-d', name])];
    const updating = programs.wasmdock('firmware', 'update', 'next.bin', ...flags).finally(() => {
      isUpdating = false;
    });
    const using = (async () => {
      while (isUpdating) busy.push(await timeOpening());
    })();
    const [{ stdout }] = await Promise.all([updating, using]);
    const notDone = JSON.parse(stdout).results.filter(({ status }) => status !== 'done').length;
    return [
      ['devices not updated, of those asked', notDone, DEVICES, 'devices', 0],
      ['the slowest opening of a screen meanwhile, against the idle median', Math.max(...busy), median(idle), 'ms', 10],
    ];
  } finally {
    await browser.close();
  }
}
