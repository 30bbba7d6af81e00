import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CRASHER_STACK, places, wasmdock, withDemo } from '../support/cli.ts';
import { example, tempFile, tempFolder, testApplet } from '../support/files.ts';
import { serialPort } from '../support/ports.ts';
import { wat } from '../support/simulator.ts';

const names = async (cli, ...flags) => (await cli.json('applet', 'list', ...flags)).applets.map(({ name }) => name);

describe('with the app running', () => {
  it('commands share its devices, so an applet keeps its state between them', async () => {
    const cli = await withDemo();
    const app = await cli.serve();
    await cli.json('applet', 'install', example('echo'), '--heap', '20k');
    const served = await Promise.all(
      [1, 2, 3].map(async () => (await cli.json('applet', 'request', '/echo')).payload.served),
    );
    expect(served.sort()).toEqual([1, 2, 3]);
    expect((await cli.json('devices')).devices).toMatchObject([{ name: 'demo', simulated: true, status: 'online' }]);

    await cli.json('applet', 'restart');
    expect((await cli.json('applet', 'request', '/echo')).payload.served).toBe(1);
    expect((await cli.json('applet', 'list', 'echo')).applets).toMatchObject([{ heap: 20480 }]);

    expect((await app.stop('SIGKILL')).code).toBeNull();
    await expect.poll(async () => (await cli.json('devices')).devices[0].status).toBe('idle');
    expect(await names(cli)).toEqual(['echo']);
  });

  it('requests carry typed attributes, files and raw bytes', async () => {
    const cli = await withDemo();
    await cli.serve();
    await cli.json('applet', 'install', example('echo'));
    const request = (...flags) => cli.json('applet', 'request', '/echo', ...flags);
    expect(
      await request('--method', 'put', '--attr', 'level:int32=-3', '--attr', 'on:bool=true', '--attr', 'f:float32=0.1'),
    ).toMatchObject({
      status: 68,
      payload: { level: -3, on: true, f: 0.1 },
      attributes: [{ type: 'int32' }, { type: 'bool' }, { type: 'float32' }],
    });
    expect((await request('--input', tempFile('p.json', Buffer.from('\ufeff{"a":"é"}', 'utf16le')))).payload).toEqual({
      a: 'é',
    });
    expect(await request('--input', tempFile('p.bin', Uint8Array.of(0, 255)), '--format', '7')).toMatchObject({
      format: 7,
      hex: '00ff',
    });
    expect((await cli.pipe('plain', 'applet', 'request', '/echo', '--input', '-')).stdout).toBe('plain');
  });
});

it('commands that start at the same moment agree on one core', async () => {
  const cli = await withDemo();
  await Promise.all(['echo', 'ticker', 'crasher'].map((name) => cli.json('applet', 'install', example(name))));
  expect((await names(cli)).sort()).toEqual(['crasher', 'echo', 'ticker']);
});

it('subscribes with or without a leading slash', async () => {
  const cli = await withDemo();
  await cli.json('applet', 'install', example('ticker'));
  for (const key of ['tick', '/tick']) {
    const { code, stdout } = await cli.run('applet', 'subscribe', key, '--count', '2', '--json');
    const [first, second, ...rest] = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect([code, first.key, second.payload.count - first.payload.count, rest]).toEqual([0, 'tick', 1, []]);
  }
  expect(await cli.json('applet', 'unsubscribe', 'tick')).toEqual({ key: 'tick' });
});

it('replaces only when asked, and puts the old applet back if the new one is refused', async () => {
  const cli = await withDemo();
  await cli.json('applet', 'install', example('echo'), '--name', 'app');
  expect((await cli.failure(1, 'applet', 'install', example('ticker'), '--name', 'app')).hint).toContain('--replace');
  const tooLarge = tempFile('app.wasm', wat('(module (memory 2000) (func (export "on_init")))'));
  await cli.failure(1, 'applet', 'install', tooLarge, '--replace');
  expect((await cli.json('applet', 'request', '/echo')).ok).toBe(true);
  await cli.json('applet', 'install', example('ticker'), '--name', 'app', '--replace');
  expect((await cli.json('applet', 'request', '/ticker')).ok).toBe(true);
  expect(await cli.json('applet', 'uninstall')).toEqual({ name: 'app' });
  expect(await names(cli)).toEqual([]);
});

it('reports a missing import and a missing on_init before installing', async () => {
  const cli = await withDemo();
  expect(await cli.run('applet', 'install', testApplet('faulty'))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('env.no_such_function'),
  });
  expect(await cli.failure(1, 'applet', 'request', '/faulty/refuse')).toMatchObject({
    message: '/faulty/refuse answered 132 not found.',
  });
  const noInit = tempFile('idle.wasm', wat('(module (func (export "main")))'));
  expect(await cli.failure(1, 'applet', 'install', noInit)).toMatchObject({
    code: 'unsuitable-module',
    message: expect.stringContaining('on_init'),
  });
  expect((await cli.run('inspect', noInit)).code).toBe(1);
  expect(await names(cli)).toEqual(['faulty']);
  await cli.json('applet', 'install', noInit, '--force');
});

describe('sim start', () => {
  it('serves any client, over a serial port too, and prints each crash decoded', async () => {
    const cli = wasmdock();
    const simulator = await cli.simStart();
    const { path } = await serialPort(`tcp:127.0.0.1:${simulator.port}`);
    const { unchecked } = await cli.json('applet', 'install', example('crasher'), '-d', `wamr+serial://${path}`);
    expect(unchecked).toEqual([expect.stringContaining('on_init')]);

    const silence = await cli.failure(
      3,
      'applet',
      'request',
      '/crash/div',
      '-d',
      simulator.applets,
      '--timeout',
      '500ms',
    );
    expect(silence.message).toBe('The device is up, but nothing answered /crash/div within 500 ms.');
    await simulator.waitFor(/#0 {2}settle_bill at \.\/crasher\.c:16:22\n/);

    await cli.json('devices', 'add', 'bench', simulator.applets);
    await cli.json('devices', 'link', 'BENCH', simulator.console, simulator.applets);
    expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
    expect((await simulator.stop('SIGINT')).code).toBe(0);
  });

  it('keeps applets in a state folder, which one device uses at a time', async () => {
    const cli = wasmdock();
    const state = tempFolder();
    const first = await cli.simStart('--state', state);
    await cli.json('applet', 'install', example('echo'), '-d', first.applets);
    expect((await cli.failure(3, 'sim', 'start', '--platform', 'wamr', '--state', state)).code).toBe('port-busy');
    expect(
      (await cli.failure(3, 'sim', 'start', '--platform', 'wamr', '--listen', `127.0.0.1:${first.port}`)).code,
    ).toBe('port-busy');
    await first.stop('SIGKILL');
    expect(await names(cli, '-d', (await cli.simStart('--state', state)).applets)).toEqual(['echo']);
  });
});

it('saves, chooses and removes devices', async () => {
  const cli = wasmdock();
  expect((await cli.failure(3, 'applet', 'list')).code).toBe('no-device');
  await cli.json('sim', 'create', 'demo', '--platform', 'wamr');
  await cli.json('applet', 'install', example('echo'));
  await cli.json('devices', 'add', 'bench', 'serial://near?baud=9600');
  expect((await cli.json('devices')).devices[1].links).toMatchObject([
    { role: 'console', address: `serial://${cli.home}/near?baud=9600` },
  ]);
  expect((await cli.failure(2, 'applet', 'list')).message).toContain('demo, bench');
  await cli.failure(1, 'devices', 'add', 'Demo', 'serial://other');
  await cli.failure(1, 'devices', 'add', 'twin', 'wamr+serial://near');
  await cli.failure(2, 'devices', 'add', 'usb', 'serial://other');
  expect((await cli.failure(1, 'applet', 'list', '-d', 'bench')).message).toBe('bench has no applet link.');
  await cli.json('devices', 'remove', 'demo');
  await cli.json('sim', 'create', 'demo', '--platform', 'wamr');
  expect(await names(cli, '-d', 'demo')).toEqual([]);
  expect(readFileSync(`${cli.home}/core.log`, 'utf8')).toBe('');
});
