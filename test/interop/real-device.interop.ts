import { describe, expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { behavesLikeWamr } from '../support/device-behaviour.ts';
import { example, testApplet } from '../support/files.ts';
import { freePort, serialPort } from '../support/ports.ts';
import { bootRealDevice, startDevice, startListeningDevice } from './peers.ts';

describe('the real device', () => behavesLikeWamr(bootRealDevice));

const LINKS = {
  async tcp(cli) {
    const { address, console } = await startListeningDevice();
    await cli.json('devices', 'add', 'real', address, console);
  },
  async serial(cli) {
    const { path, farPath } = await serialPort();
    const { console } = await startDevice('WAMR_SIMPLE_UART', ['-u', farPath]);
    await cli.json('devices', 'add', 'real', `wamr+serial://${path}`, console);
  },
  async 'dial-in'(cli) {
    const port = await freePort();
    const { console } = await startDevice('WAMR_SIMPLE', ['-a', '127.0.0.1', '-p', String(port)]);
    await cli.json('devices', 'add', 'real', `wamr+listen://127.0.0.1:${port}`, console);
  },
};

describe.each(Object.keys(LINKS))('our CLI over %s', (link) => {
  it('installs, queries, requests, subscribes, sees crashes, restarts and uninstalls', async () => {
    const cli = wasmdock();
    await LINKS[link](cli);
    await cli.serve();
    await cli.json(
      'applet',
      'install',
      example('echo'),
      '--heap',
      '20000',
      '--timers',
      '5',
      '--watchdog',
      '1500',
      '--type',
      'wasm',
    );
    await cli.json('applet', 'install', example('ticker'));
    await cli.json('applet', 'install', example('crasher'));
    expect((await cli.json('applet', 'list')).applets.map(({ name }) => name)).toEqual(['crasher', 'ticker', 'echo']);
    expect((await cli.json('applet', 'list', 'echo')).applets).toMatchObject([{ heap: 20000 }]);
    expect((await cli.failure(1, 'applet', 'install', example('echo'), '--name', 'fourth')).message).toContain(
      'exceed max',
    );

    const { attributes } = await cli.json('applet', 'request', '/echo/types');
    const typed = JSON.stringify(
      Object.fromEntries(attributes.map(({ key, type, value }) => [key, { [type]: value }])),
    );
    expect(attributes).toHaveLength(13);
    expect(await cli.json('applet', 'request', '/echo', '-X', 'put', '--data', typed)).toMatchObject({
      status: 68,
      attributes,
    });
    expect(await cli.json('applet', 'request', '/echo', '--hex', '00ff1234')).toMatchObject({
      format: 98,
      hex: '00ff1234',
    });

    const { stdout } = await cli.run('applet', 'subscribe', 'tick', '--count', '3');
    expect(stdout.match(/"count":\d+/g)).toHaveLength(3);

    const { crash } = await cli.failure(3, 'applet', 'request', '/crash');
    expect(crash).toMatchObject({ applet: 'crasher', trace: { exception: 'unreachable', frames: [] } });
    await cli.json('applet', 'restart', 'crasher');
    expect((await cli.json('applet', 'request', '/crash/ping')).payload.attempts).toBe(0);

    for (const name of ['echo', 'ticker', 'crasher']) await cli.json('applet', 'uninstall', name);
    expect((await cli.failure(1, 'applet', 'install', testApplet('stillborn'))).code).toBe('start-failed');
  });
});

it('decodes the stack of a device built to print one', async () => {
  const cli = wasmdock();
  const { address, console } = await startListeningDevice('WAMR_SIMPLE_STACK');
  await cli.json('devices', 'add', 'real', address, console);
  await cli.json('applet', 'install', example('crasher'));
  const { crash } = await cli.failure(3, 'applet', 'request', '/crash');
  // 1.3.3 prints no offsets, so each line is where the function is declared.
  expect(crash.trace.frames.map(({ locations: [at] }) => `${at.function}:${at.line}`)).toEqual([
    'settle_bill:14',
    'price_order:22',
    'take_order:26',
    'on_request:35',
  ]);
});
