import { expect, it, onTestFinished, vi } from 'vitest';
import { openCore } from '../../main/core/core.ts';
import { example, tempFolder } from '../support/files.ts';
import { firmwareFor } from '../support/firmware.ts';
import { changeSystem, plugDouble } from '../support/usb-double.ts';
import { bootWasefire } from '../support/wasefire.ts';
import { OLD_WASEFIRE_IDS, packetsOf, UsbBoard } from '../support/wasefire-usb.ts';

vi.mock('usb', () => import('../support/usb-double.ts'));
vi.mock('usb/index.js', () => import('../support/usb-double.ts'));

function startCore() {
  const core = openCore(tempFolder());
  const ending = new AbortController();
  const calls = [];
  onTestFinished(async () => {
    ending.abort();
    await Promise.allSettled(calls);
    await core.close();
  });
  return (name: string, input = {}, emit = () => {}) => {
    calls.push((async () => core.dispatch(name, input, { signal: ending.signal, emit }))());
    return calls.at(-1);
  };
}

async function plugBoard(properties = {}) {
  const { client, endpoint } = await bootWasefire();
  const { serial } = await client.info({ timeoutMs: 10_000 });
  await client.close();
  const board = new UsbBoard(endpoint.path, async () => plugDouble({ serial: '0123ABCD', ...properties }));
  return Object.assign(await board.plugIn(), { serial });
}

const names = async (api) => (await api('devices.list')).devices.map(({ name }) => name);

it('finds the one device that is plugged in, installs on it, and lets go of it', async () => {
  const board = await plugBoard();
  const api = startCore();
  expect((await api('devices.list')).devices).toMatchObject([
    { name: 'wasefire+usb://0123abcd', platform: 'wasefire', saved: false },
  ]);
  await api('applets.install', { module: { path: example('shout') } });
  for (const length of [0, 60, 61, 62, 63, 126, 1000]) {
    const { hex } = await api('applets.request', {
      device: 'usb',
      payload: { bytes: Buffer.alloc(length, 'a'), as: 'raw' },
    });
    expect(hex).toBe('41'.repeat(length));
  }
  expect((await api('applets.list', { device: 'usb:0123ABCD' })).applets).toMatchObject([
    { build: { fileName: 'shout.wasm' } },
  ]);
  expect(board.cable.claimedBy).toBeNull();
});

it('is not misled by an answer that an earlier program left on the device', async () => {
  const board = await plugBoard();
  board.cable.packets.push(...packetsOf(Uint8Array.of(0, 99)).map((packet) => new Uint8Array(packet)));
  expect((await startCore()('platform.info')).apiVersion).toBe(11);
});

it.each([true, false])('sees a device come and go; with hot-plug events: %s', async (hasHotPlug) => {
  changeSystem({ hasHotPlug });
  const counts = [];
  startCore()('devices.watch', {}, (devices) => counts.push(devices.length));
  await expect.poll(() => counts).toEqual([0]);
  const double = plugDouble();
  await expect.poll(() => counts).toEqual([0, 1]);
  double.unplug();
  await expect.poll(() => counts).toEqual([0, 1, 0]);
});

it('follows a reboot, for which the device leaves the bus and comes back', async () => {
  const board = await plugBoard();
  expect((await startCore()('platform.reboot')).serial).toBe(board.serial);
  expect(board.enumerations).toBe(2);
});

it.each([
  ['serials of their own', ['aa', 'bb'], ['aa', 'bb']],
  ['one serial', ['aa', 'aa'], ['1-1', '1-2']],
  ['no serial', ['', ''], ['1-1', '1-2']],
  ['a serial that is not hex', ['aa', 'TEST'], ['aa', '1-2']],
])('updates the board at BUS:DEV through its reboots, of two with %s', async (_, serials, listed) => {
  const other = await plugBoard({ serial: serials[0], port: 1 });
  const meant = await plugBoard({ serial: serials[1], port: 2 });
  const api = startCore();
  expect(await names(api)).toEqual(listed.map((name) => `wasefire+usb://${name}`));
  const device = `usb:1:${meant.cable.address}`;
  const { slots } = await api('firmware.update', { device, files: [firmwareFor('nordic', 2)] });
  expect(slots.map(({ version }) => version)).toEqual(['00000002', '00000002']);
  expect([meant.enumerations > 2, other.enumerations]).toEqual([true, 1]);
  await expect(api('platform.info', { device })).rejects.toThrow(/usb:001:\d{3} is not plugged in/);
});

it.each([
  ['aa', 'wasefire+usb://aa'],
  ['', 'wasefire+usb://1-1'],
])('saves BUS:DEV as an address that lasts, with the serial "%s"', async (serial, address) => {
  const double = plugDouble({ serial });
  const api = startCore();
  const { links } = await api('devices.add', { name: 'board', addresses: [`usb:001:${double.address}`] });
  expect([links[0].address, await names(api)]).toEqual([address, ['board']]);
});

it.each(['usb', 'usb:0123abcd', 'usb:1-1'])('has one owner for a board saved as %s, by any address', async (saved) => {
  const board = await plugBoard();
  const api = startCore();
  await api('devices.add', { name: 'board', addresses: [saved] });
  api('devices.keepConnected');
  await expect.poll(() => board.cable.claimedBy).not.toBeNull();
  for (const device of [undefined, 'usb', 'usb:0123ABCD', 'usb:1-1', `usb:1:${board.cable.address}`])
    expect((await api('platform.info', { device })).serial).toBe(board.serial);
  expect(await names(api)).toEqual(['board']);
});

it.each(['', 'aa'])('stays with the board that it began to update as `usb`, with the serial "%s"', async (serial) => {
  const meant = await plugBoard({ serial, port: 1 });
  const api = startCore();
  if (serial) await api('devices.add', { name: 'mine', addresses: ['usb'] });
  const other = await plugBoard({ serial: serial && 'bb', port: 2 });
  await other.unplug();
  meant.intercept = (request) => request.length > 500 && !other.cable && !other.plugIn();
  const { slots } = await api('firmware.update', { files: [firmwareFor('nordic', 2)] });
  expect(slots.map(({ version }) => version)).toEqual(['00000002', '00000002']);
  const device = serial ? 'mine' : 'usb:1-1';
  await other.unplug();
  expect((await api('firmware.status', { device })).history).toMatchObject([{ outcome: 'done' }]);
});

it('keeps a board with the saved device that has it, when another is plugged in or saved', async () => {
  const board = await plugBoard({ serial: 'aa', port: 1 });
  const api = startCore();
  await api('devices.add', { name: 'mine', addresses: ['usb'] });
  api('devices.keepConnected');
  await expect.poll(async () => (await api('devices.list')).devices[0].status).toBe('online');
  plugDouble({ serial: 'bb', port: 2 });
  expect(await names(api)).toEqual(['mine', 'wasefire+usb://bb']);
  expect((await api('platform.info', { device: 'usb:aa' })).serial).toBe(board.serial);
  await expect(api('devices.add', { name: 'twin', addresses: ['usb:1-1'] })).rejects.toThrow(
    'belongs to the device "mine"',
  );
});

it('frees a silent board long before the timeout of a command that was cancelled', async () => {
  const double = plugDouble({ serial: 'aa' });
  const core = openCore(tempFolder());
  onTestFinished(() => core.close());
  const cancel = new AbortController();
  double.bulk.once('data', () => cancel.abort());
  const asking = core.dispatch('platform.info', { timeoutMs: 3_600_000 }, { signal: cancel.signal, emit: () => {} });
  await expect(asking).rejects.toMatchObject({ code: 'cancelled' });
  expect(double.claimedBy).toBeNull();
});

it('tells of a trap in a tunnel, on a board that has no console', async () => {
  await plugBoard();
  const api = startCore();
  await api('applets.install', { module: { path: example('divider') } });
  const request = { tunnel: true, payload: { bytes: Buffer.from('12/0'), as: 'raw' }, timeoutMs: 3000 };
  await expect(api('applets.request', request)).rejects.toMatchObject({ code: 'handler-crashed' });
});

it('lists a blocked device, marked, and `doctor` reports it', async () => {
  const api = startCore();
  plugDouble({ serial: 'aa', isBlocked: true });
  const problem = { code: 'no-permission' };
  expect((await api('devices.list')).devices).toMatchObject([{ status: 'offline', links: [{ problem }] }]);
  await expect(api('platform.info')).rejects.toMatchObject(problem);
  expect((await api('doctor')).checks).toContainEqual(
    expect.objectContaining({ subject: 'wasefire+usb://aa', status: 'problem' }),
  );
});

it('tells busy from unplugged, and from unplugged midway', async () => {
  const api = startCore();
  const double = plugDouble({ serial: 'aa', claimedBy: 'another program' });
  await expect(api('platform.info')).rejects.toMatchObject({ code: 'port-busy' });
  await expect(api('platform.info', { device: 'usb:bb' })).rejects.toThrow('usb:bb is not plugged in');
  double.claimedBy = null;
  double.bulk.once('data', double.unplug);
  await expect(api('platform.info')).rejects.toMatchObject({ code: 'link-lost' });
});

it('asks which of several, and never opens a device that is not Wasefire’s', async () => {
  plugDouble({ serial: 'aa' });
  plugDouble({ serial: 'bb', ids: OLD_WASEFIRE_IDS });
  const stranger = plugDouble({ serial: 'cc', ids: { ...OLD_WASEFIRE_IDS, productName: 'Keyboard' } });
  const api = startCore();
  await expect(api('platform.info', { device: 'usb' })).rejects.toThrow(/several devices: \S+aa, \S+bb\.$/);
  expect([(await names(api)).length, stranger.timesOpened]).toEqual([2, 0]);
});

it('works normally on a machine with no USB bus', async () => {
  changeSystem({ hasBus: false });
  expect(await startCore()('devices.list')).toEqual({ devices: [] });
});
