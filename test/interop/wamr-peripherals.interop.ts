import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../shared/async.ts';
import { everyWidget } from '../../shared/model/board.ts';
import { wasmdock } from '../support/cli.ts';
import { example, tempFolder, testApplet } from '../support/files.ts';
import { play, run } from '../support/scenarios.ts';
import { bootSimulator } from '../support/simulator.ts';
import { AT_START, BOXES, eventsIn, GESTURES } from '../support/widget-behaviour.ts';
import { bootRealDevice, peer, startListeningDevice } from './peers.ts';

const sample = (name) => join(peer('WAMR_SAMPLE_APPLETS'), `${name}.wasm`);
/** Longer than the real device takes to read its pointer, and shorter than a long press. */
const TOUCH_MS = 220;

async function bootGuiDevice() {
  const device = await bootRealDevice('WAMR_GUI');
  const touch = async (...place) => {
    device.type(place.join(' '));
    await sleep(TOUCH_MS);
  };
  const widgets = async () => {
    const before = device.console().length;
    device.type('dump');
    await expect.poll(() => device.console().slice(before)).toContain('widgets end');
    return [
      ...device
        .console()
        .slice(before)
        .matchAll(/^widget lv_(\w+) (.*)$/gm),
    ].map(([, kind, rest]) => [kind, rest.trim()]);
  };
  return { ...device, touch, widgets };
}

describe('the GUI', () => {
  it('does on the real device what CI holds the simulator to', async () => {
    const { install, printed, touch, widgets, console } = await bootGuiDevice();
    await install('widgets', testApplet('widgets'));
    await printed(AT_START.join('\n'));
    const boxes = (await widgets()).map(
      ([kind, rest]) => `${{ btn: 'button', cb: 'checkbox' }[kind] ?? kind} ${rest.split(' ', 4).join(' ')}`,
    );
    expect(boxes.filter((box) => BOXES.includes(box))).toEqual(BOXES);
    for (const [path] of GESTURES) {
      for (const place of path) await touch(...place, 1);
      await touch(...path.at(-1), 0);
    }
    expect(eventsIn(console())).toBe(GESTURES.map(([, events]) => events).join(' '));
  });

  it.each(['gui-increase', 'gui-decrease'])('shows the same for upstream’s %s, after two clicks', async (name) => {
    const [real, simulated] = await Promise.all([bootGuiDevice(), bootSimulator()]);
    const act = (action) => simulated.simulator.control('board.act', action);
    await Promise.all([real, simulated].map(({ install }) => install('ui', sample(name))));
    for (const down of [1, 0, 1, 0])
      await Promise.all([real.touch(160, 120, down), act({ type: 'pointer', x: 160, y: 120, down: down === 1 })]);
    // The second widget counts seconds.
    const ours = everyWidget((await act(null)).widgets).map(({ x, y, width, height, text }) =>
      `${x} ${y} ${width} ${height} ${text}`.trim(),
    );
    expect(ours.toSpliced(1, 1)).toEqual((await real.widgets()).map(([, rest]) => rest).toSpliced(1, 1));
    expect(ours.at(-1)).toMatch(/ (3|98)$/);
  });

  it('draws upstream’s littlevgl sample, which brings its own LVGL, and presses its button', async () => {
    const { simulator, install } = await bootSimulator({ extensions: ['framebuffer'] });
    const bottom = async () =>
      Buffer.from((await simulator.control('board.pixels', null)).rgba.subarray(4 * 320 * 215)).toString('base64');
    const blank = await bottom();
    await install('ui', sample('littlevgl'));
    await expect.poll(bottom).not.toBe(blank);
    await sleep(500);
    const zero = await bottom();
    for (const down of [true, false]) await simulator.control('board.act', { type: 'pointer', x: 160, y: 140, down });
    await expect.poll(bottom).not.toBe(zero);
  });
});

it('installs an AOT file from wamrc on the real device, which runs it', async () => {
  const cli = wasmdock();
  const aot = join(tempFolder(), 'echo.aot');
  const { address } = await startListeningDevice();
  execFileSync(peer('WAMRC'), ['--disable-simd', '-o', aot, example('echo')]);
  expect((await cli.json('inspect', aot)).target).toMatchObject({
    architecture: 'x86_64',
    bits: 64,
    runtime: 'WAMR 1.x',
  });
  await cli.json('applet', 'install', aot, '-d', address);
  expect((await cli.json('applet', 'request', '/echo', '-X', 'PUT', '--data', 'hi', '-d', address)).payload).toBe('hi');
});

it.each(['i2c', 'spi', 'uart', 'gpio'])('passes embedded-wasm’s own %s test, with its own mock', async (name) => {
  const path = (extension) => join(peer('EMBEDDED_WASM_TESTS'), `${name}.${extension}`);
  expect(await run([path('wasm'), '--mock', path('toml')])).toMatchObject({ code: 0, reports: [] });
});

it('takes an AssemblyScript abort in upstream’s test for a crash, with its message', async () => {
  const { code, stdout } = await play(
    [join(peer('EMBEDDED_WASM_TESTS'), 'gpio.wasm'), '--wire', '2.3,2.4'],
    ['advance: 1ms'],
  );
  expect([code, stdout]).toEqual([4, expect.stringMatching(/"kind":"crash".*test_gpio.ts/)]);
});
