import { expect, it } from 'vitest';
import { IMPORTS } from '../../main/protocols/wasefire/abi.ts';
import { example, tempFolder, testApplet } from '../support/files.ts';
import { WAIT } from '../support/ports.ts';
import { installPuppet, room, text } from '../support/puppet.ts';
import { applet, bootWasefire, driveWasefire, stripped } from '../support/wasefire.ts';

it('implements all 138 imports on the nordic board', async () => {
  expect(IMPORTS.size).toBe(138);
  const { result } = await installPuppet(await bootWasefire());
  // These would take the puppet off its strings. Other tests call them.
  const disruptive = ['sw', 'pr', 'puf', 'ppd'];
  for (const name of [...IMPORTS.keys()].filter((each) => !disruptive.includes(each)))
    expect(await result(name), name).not.toBe('World:NotImplemented');
});

it.each([
  ['nordic', [4, 4, 1, 8, 4095, 1]],
  ['host', [1, 1, 1, -196610, 4095, 1]],
  ['opentitan', [4, 1, -196610, -196610, 4087, 0]],
])('%s has its own counts', async (board, counts) => {
  const device = await bootWasefire({ board });
  const calls = ['$lc', '$bc', '$uac', '$gc', '$smk', '$chs (i32.const 1)'];
  const main = `${calls.map((call, index) => `(i32.store (i32.const ${4 * index}) (call ${call}))`).join(' ')} (drop (call $si (i32.const 0) (i32.const 0) (i32.const 24)))`;
  await device.install(applet({ lc: 0, bc: 0, uac: 0, gc: 0, smk: 0, chs: 1, si: 3 }, { main }));
  await device.ended();
  expect((await device.act()).store.entries).toEqual([
    { key: 0, hex: Buffer.from(Int32Array.from(counts).buffer).toString('hex') },
  ]);
});

it.each([
  [{ board: 'nordic' }, 2, 'the UART takes 1 more'],
  [{ board: 'nordic', deny: ['uart'] }, 3, 'all 3 timers are in use\n'],
  [{ board: 'opentitan' }, 4, 'all 4 timers are in use\n'],
])('%j has %i timers', async (options, count, reason) => {
  const device = await bootWasefire(options);
  const keepEachId =
    '(loop $next (drop (call $si (call $ta (i32.const 0) (i32.const 0)) (i32.const 0) (i32.const 0))) (br $next))';
  await device.install(applet({ ta: 2, si: 3 }, { main: keepEachId }));
  await device.printed(reason);
  expect((await device.act()).store.entries).toHaveLength(count);
});

it('denies a group as a board that lacks it would', async () => {
  const device = await bootWasefire({ deny: ['store'] });
  const { result } = await installPuppet(device);
  expect([await result('si', 0, 'aa', 1), await result('lc')]).toEqual(['World:NotImplemented', 4]);
  await device.act({ type: 'deny', groups: ['led'] });
  expect([await result('si', 0, 'aa', 1), await result('lc')]).toEqual([0, 'World:NotImplemented']);
});

it('keeps the applet, the store and the serial across a restart', async () => {
  const stateFolder = tempFolder();
  const first = await bootWasefire({ stateFolder });
  await first.install(example('counter'), 'counter');
  await first.printed('counter: start 1');
  const { serial } = await first.client.info(WAIT);
  await first.simulator.stop();
  const second = await bootWasefire({ stateFolder });
  await second.printed('counter: start 2');
  expect((await second.client.info(WAIT)).serial).toBe(serial);
  await second.simulator.stop();
  expect((await (await bootWasefire({ stateFolder, deny: ['store'] })).act()).denied).toEqual(['store']);
});

it('carries ports, pins and buttons to the applet', async () => {
  const device = await bootWasefire();
  await device.install(testApplet('terminal'));
  await expect.poll(async () => (await device.act()).pins[0].input).toBe('pull-down');
  await device.act({ type: 'send', port: 'uart', bytes: Buffer.from('more than eight') });
  await device.act({ type: 'pin', index: 0, level: true });
  const echoed = { output: text('more than eight'), unread: 0 };
  await expect
    .poll(() => device.act())
    .toMatchObject({ leds: [true, false, false, false], ports: [echoed, echoed, { written: 0 }] });

  await device.install(example('button'));
  await device.printed('button: ready');
  await device.act({ type: 'button', index: 2, pressed: true });
  await expect.poll(async () => (await device.act()).leds[2]).toBe(true);
  await expect(device.act({ type: 'button', index: 4, pressed: true })).rejects.toThrow('this board has 4 buttons');
});

it('reads wired pins through their drivers and pulls', async () => {
  const { result } = await installPuppet(await bootWasefire({ wire: [0, 1] }));
  const PULL_UP = 3;
  const OPEN_DRAIN_HIGH = 0x010100;
  await result('gf', 0, PULL_UP);
  await result('gf', 1, OPEN_DRAIN_HIGH);
  expect(await result('gr', 0)).toBe(1);
  await result('gw', 1, 0);
  expect([await result('gr', 0), await result('gl', 1), await result('gf', 0, 4), await result('gr', 8)]).toEqual([
    0,
    0,
    'User:InvalidArgument',
    'User:OutOfBounds',
  ]);
});

it('moves CTAP data in whole packets', async () => {
  const device = await bootWasefire();
  const { call, result } = await installPuppet(device);
  expect(await result('ucr', room(64))).toBe(0);
  await device.act({ type: 'send', port: 'usb-ctap', bytes: Uint8Array.of(7) });
  expect(await call('ucr', room(64))).toMatchObject({ result: 1, buffers: [`07${room(63)}`] });
});

it('enrols a finger, and tells it from another', async () => {
  const device = await bootWasefire();
  const report =
    '(i32.store8 (i32.const 0) (i32.add (i32.const 48) (local.get 2))) (drop (call $dp (i32.const 0) (i32.const 1)))';
  const identify = '(drop (call $fmi (i32.const 0) (i32.const 0) (i32.const 0)))';
  await device.install(
    applet(
      { fme: 4, fmi: 3, dp: 2 },
      {
        main: '(drop (call $fme (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 0)))',
        rest: `(func (export "alloc") (param i32 i32) (result i32) (i32.const 64)) (func (export "cb1") (param i32 i32 i32))
        (func (export "cb2") (param i32 i32 i32 i32) ${report} ${identify})`,
      },
    ),
  );
  const touch = async (finger) => {
    await expect.poll(async () => (await device.act()).fingerprint.waiting).not.toBeNull();
    return (await device.act({ type: 'touch', finger })).fingerprint.enrolled;
  };
  while ((await touch(1)).length === 0);
  await touch(1);
  await touch(2);
  await device.printed('\n0\n1\n0\n');
});

it('takes an update from the applet, and reboots into the other side', async () => {
  const device = await bootWasefire();
  const { result } = await installPuppet(device);
  expect([
    await result('pb'),
    await result('pui', 0),
    await result('pup', `02000000${'ff'.repeat(12)}${room(240)}`, 256),
  ]).toEqual([0, 0, 0]);
  await expect(result('puf')).rejects.toMatchObject({ code: 'link-lost' });
  expect(await (await driveWasefire(device.endpoint, device.console)).client.info(WAIT)).toMatchObject({
    side: 'B',
    running: { version: '00000002' },
  });
});

it('stops an applet that spins, and goes on serving', async () => {
  const device = await bootWasefire({ watchdogMs: 200 });
  await device.install(applet({}, { main: '(loop $again (br $again))' }));
  expect(await device.ended()).toBe('trapped');
  await device.printed('watchdog');
  await device.install(example('shout'));
  expect(await device.rpc('a')).toBe('A');
});

it('refuses a module with no side table, as firmware does', async () => {
  const device = await bootWasefire();
  await device.client.install(stripped(example('blink')), { name: '', version: new Uint8Array() }, WAIT);
  expect(await device.client.status(WAIT)).toBe('exited');
  await device.printed('Failed to start applet: it does not start with a correct side table');
});

it('gives an applet one page, whatever it declares', async () => {
  const device = await bootWasefire();
  await device.install(
    applet({}, { main: '(drop (memory.grow (i32.const 1))) (i32.store (i32.const 65536) (i32.const 0))' }),
  );
  expect(await device.ended()).toBe('trapped');
});
