import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { encodeBundle } from '../../main/images/wfb.ts';
import { DIVIDER_STACK, places, wasmdock, withDemo } from '../support/cli.ts';
import { example, fixture, tempFile, testApplet } from '../support/files.ts';
import { applet, scriptedWasefire, stripped } from '../support/wasefire.ts';

const divideByZero = (cli, ...flags) => cli.failure(3, 'applet', 'request', '--data', '12/0', ...flags);
const names = async (cli, ...flags) => (await cli.json('applet', 'list', ...flags)).applets.map(({ name }) => name);

it('installs a plain .wasm, and answers a trap with its stack', async () => {
  const cli = await withDemo('wasefire');
  expect((await cli.json('applet', 'install', example('divider'))).applet).toMatchObject({
    name: 'divider',
    status: 'running',
  });
  expect((await cli.run('applet', 'request', '--hex', '392f33')).stdout).toBe('3');
  const { crash } = await divideByZero(cli);
  expect([crash.trace.exception, places(crash.trace)]).toEqual([
    expect.stringContaining('divide by zero'),
    DIVIDER_STACK,
  ]);
  expect((await cli.json('crashes', 'list')).crashes).toHaveLength(1);
});

it('decodes a module that was installed stripped, once its symbols are added', async () => {
  const cli = await withDemo('wasefire');
  await cli.json('applet', 'install', tempFile('divider.wasm', stripped(example('divider'))));
  await cli.json('symbols', 'add', example('divider'));
  expect(places((await divideByZero(cli)).crash.trace)).toEqual(DIVIDER_STACK);
});

it('runs on the simulator a build of which a device says only that it trapped', async () => {
  const cli = wasmdock();
  const { applets: address } = await cli.simStart('--platform', 'wasefire');
  const module = tempFile('early.wasm', applet({}, { main: '(unreachable)' }));
  expect(await cli.failure(1, 'applet', 'install', module, '-d', address)).toMatchObject({
    code: 'start-failed',
    hint: expect.stringContaining('applet simulate'),
  });
  expect(await cli.json('applet', 'simulate', '-d', address)).toMatchObject({
    device: 'replay-nordic',
    crash: { applet: 'early', handler: 'main' },
  });
});

it('writes a bundle, explains it, and installs it under its own name and version', async () => {
  const cli = await withDemo('wasefire');
  await cli.json('bundle', example('divider'), '--name', 'maths', '--version', '0x102', '-o', 'out.wfb');
  expect(await cli.json('inspect', 'out.wfb')).toMatchObject({
    platform: 'wasefire',
    bundle: { name: 'maths', version: '0102' },
  });
  expect((await cli.json('applet', 'install', 'out.wfb', '--symbols', example('divider'))).applet).toMatchObject({
    name: 'maths',
    version: '0102',
  });
  expect(places((await divideByZero(cli)).crash.trace)).toEqual(DIVIDER_STACK);
  const before = readFileSync(join(cli.home, 'out.wfb'));
  expect((await cli.failure(2, 'bundle', 'out.wfb')).message).toContain('overwrite');
  expect(readFileSync(join(cli.home, 'out.wfb'))).toEqual(before);
});

it('leaves the running applet alone when a new one is refused', async () => {
  const cli = await withDemo('wasefire');
  await cli.json('applet', 'install', example('blink'));
  const label = { name: 'p', version: new Uint8Array() };
  const data = new Uint8Array(9);
  for (const [exitCode, args, problem] of [
    [1, [testApplet('floaty')], /floating point.*floaty.c/],
    [
      1,
      [tempFile('p.wfb', encodeBundle({ contents: 'applet', kind: 'pulley', ...label, data }))],
      /pulley applet, and this device runs wasm/,
    ],
    [1, [tempFile('f.wfb', encodeBundle({ contents: 'platform', ...label, sideA: data, sideB: data }))], /firmware/],
    [1, [tempFile('big.wasm', applet({}, { rest: `(data "${'a'.repeat(280_000)}")` })), '--force'], /of flash/],
    [2, [example('shout'), '--name', 'two words'], /cannot be the name/],
    [2, [example('shout'), '--version', '1.2.3'], /not a number in hex/],
  ])
    expect((await cli.failure(exitCode, 'applet', 'install', ...args)).message).toMatch(problem);
  expect(await names(cli)).toEqual(['blink']);
});

it('asks which side table API version 8 wants', async () => {
  const cli = await withDemo('wasefire', '--api-version', '8', '--side-table', 'old');
  expect((await cli.failure(2, 'applet', 'install', example('shout'))).hint).toContain('--side-table old');
  expect((await cli.json('applet', 'install', example('shout'), '--side-table', 'old')).applet).toMatchObject({
    name: 'shout',
    status: 'running',
  });
});

it('does nothing destructive unasked', async () => {
  const cli = await withDemo('wasefire');
  await cli.json('applet', 'install', example('counter'));
  const keys = async () => (await cli.json('sim', 'board')).store.entries.map(({ key }) => key);
  await cli.json('sim', 'input', 'button', '0');
  for (const command of ['clear-store', 'lock'])
    expect((await cli.failure(2, 'platform', command)).hint).toContain('--yes');
  expect(await keys()).toEqual([0, 1]);
  await cli.json('platform', 'clear-store', '1', '--yes');
  expect(await keys()).toEqual([0]);
});

it('does not ask for the name of an applet whose storage another tool has erased', async () => {
  const { address } = await scriptedWasefire((request) => ({ '00': '000b', '0b': '000103' })[request] ?? '00ffff');
  expect((await wasmdock().json('applet', 'list', '-d', address)).applets).toMatchObject([{ status: 'killed' }]);
});

it('runs an applet in virtual time, the same way each time', async () => {
  const cli = wasmdock();
  const run = () => cli.run('run', example('blink'), '--for', '1h', '--verbose');
  const first = await run();
  const second = await run();
  expect([first.code, first.stdout.match(/is on/g).length]).toEqual([0, 3_600_000 / 300 + 1]);
  expect(second).toEqual(first);
  expect((await cli.failure(1, 'run', testApplet('floaty'), '--force')).code).toBe('start-failed');
  expect((await cli.failure(4, 'run', tempFile('a.wasm', applet({ sa: 0 }, { main: '(drop (call $sa))' })))).code).toBe(
    'applet-crashed',
  );
  expect((await cli.failure(2, 'run', example('blink'), example('button'))).message).toContain('holds one applet');
});

it('takes presses on the standard input of `sim start`', async () => {
  const cli = wasmdock();
  const device = await cli.simStart('--platform', 'wasefire');
  await cli.json('applet', 'install', example('button'), '-d', device.applets);
  device.child.stdin.write('dance\r\nPress 1\r\n');
  await device.waitFor(/LED 1 is on/);
  await device.waitFor(/"dance" is not something to do to a board/, 'stderr');
});

it('reports a module that the simulator could not load', async () => {
  const cli = await withDemo('wasefire');
  expect(await cli.failure(1, 'applet', 'install', example('blink'), '--side-table', 'old')).toMatchObject({
    code: 'start-failed',
    message: expect.stringContaining('side table'),
  });
  await cli.json('bundle', example('blink'), '--side-table', 'old');
  expect((await cli.json('inspect', 'blink.wfb')).findings[0].code).toBe('bundle-side-table');
  expect((await cli.failure(2, 'bundle', fixture('applets/rules.c'))).message).toContain('neither');
});

it('drops its copy of an applet that another tool has replaced', async () => {
  const cli = wasmdock();
  const { applets: address } = await cli.simStart('--platform', 'wasefire');
  await cli.json('applet', 'install', example('divider'), '--version', '01', '-d', address);
  await wasmdock().json('applet', 'install', example('shout'), '--name', 'divider', '--version', '02', '-d', address);
  expect((await cli.failure(1, 'applet', 'simulate', '-d', address)).message).toContain('no copy');
});

it('leaves a tunnel in which the applet has trapped', async () => {
  const cli = wasmdock();
  const saved = await withDemo('wasefire');
  const { applets: address } = await cli.simStart('--platform', 'wasefire');
  await cli.json('applet', 'install', example('divider'), '-d', address);
  expect((await cli.pipe('1/0\n', 'applet', 'tunnel', '--timeout', '2s', '-d', address)).stderr).toContain('trapped');
  expect((await cli.failure(4, 'applet', 'wait', '-d', address)).message).toBe('divider ended as trapped.');
  await saved.json('applet', 'install', example('divider'));
  expect((await saved.pipe('1/0\n', 'applet', 'tunnel')).stderr).toMatch(/share at .*divider.c:5/);
});

it('gets out of a boot loop', async () => {
  const cli = await withDemo('wasefire');
  const loop = tempFile('loop.wasm', applet({ pr: 0 }, { main: '(drop (call $pr))' }));
  for (const command of [['run'], ['applet', 'install']])
    expect((await cli.failure(1, ...command, loop)).message).toContain('reboots the device each time');
  await cli.json('applet', 'install', example('shout'));
  expect(await names(cli)).toEqual(['shout']);
});
