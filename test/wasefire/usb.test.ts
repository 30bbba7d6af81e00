import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { openCore } from '../../main/app/core.ts';
import { UDEV_RULE } from '../../main/transports/usb-bus.ts';
import { example, ROOT, tempFolder } from '../support/files.ts';
import { resetBus, UsbDouble } from '../support/usb-double.ts';
import { bootWasefire } from '../support/wasefire.ts';

vi.mock('usb', () => import('../support/usb-double.ts'));
afterEach(() => resetBus());

function startCore() {
  const [core, ending, calls] = [openCore(tempFolder()), new AbortController(), []];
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

async function simulatedBoard(serial = '0123ABCD') {
  const { client, endpoint } = await bootWasefire();
  await client.close();
  return new UsbDouble(serial, endpoint.path);
}

it('finds the one device that is plugged in, installs on it, and lets go of it', async () => {
  const [api, board] = [startCore(), await (await simulatedBoard()).plugIn()];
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
  expect(board.claims.size).toBe(0);
});

it('is not misled by an answer that an earlier program left on the device', async () => {
  const board = await (await simulatedBoard()).plugIn();
  board.answer(Uint8Array.of(0, 99));
  expect((await startCore()('platform.info')).apiVersion).toBe(11);
});

it('follows a reboot, for which the device leaves the bus and comes back', async () => {
  const [api, board] = [startCore(), await (await simulatedBoard()).plugIn()];
  const lists = [];
  api('devices.watch', {}, (devices) => lists.push(devices.length));
  await expect.poll(() => lists).toEqual([1]);
  const rebooted = api('platform.reboot');
  await expect.poll(() => lists.at(-1)).toBe(0);
  await board.plugIn();
  expect((await rebooted).apiVersion).toBe(11);
  await expect.poll(() => lists.at(-1)).toBe(1);
});

it('lists a blocked device, marked, with the rule that we ship', async () => {
  const api = startCore();
  await Object.assign(new UsbDouble('aa'), { blocked: true }).plugIn();
  const problem = { code: 'no-permission', hint: expect.stringContaining(UDEV_RULE) };
  expect((await api('devices.list')).devices).toMatchObject([{ status: 'offline', links: [{ problem }] }]);
  await expect(api('platform.info')).rejects.toMatchObject(problem);
  expect(readFileSync(join(ROOT, 'resources/udev/70-wasmdock.rules'), 'utf8')).toContain(UDEV_RULE);
});

it('tells busy from unplugged, and from unplugged midway', async () => {
  const api = startCore();
  const board = await Object.assign(new UsbDouble('aa'), { claimedElsewhere: true }).plugIn();
  await expect(api('platform.info')).rejects.toMatchObject({ code: 'port-busy' });
  await expect(api('platform.info', { device: 'usb:bb' })).rejects.toThrow('usb:bb is not plugged in');
  board.claimedElsewhere = false;
  const transferOut = vi.spyOn(board, 'transferOut');
  const asking = api('platform.info');
  await expect.poll(() => transferOut).toHaveBeenCalledTimes(2);
  board.unplug();
  await expect(asking).rejects.toMatchObject({ code: 'link-lost' });
});

it('asks which of several, and never opens a device that is not Wasefire’s', async () => {
  const stranger = Object.assign(new UsbDouble('cc'), { vendorId: 0x16c0, productId: 0x27dd, productName: 'Keyboard' });
  const old = Object.assign(new UsbDouble('bb'), { vendorId: 0x16c0, productId: 0x27dd });
  for (const device of [new UsbDouble('aa'), old, stranger]) await device.plugIn();
  await expect(startCore()('platform.info', { device: 'usb' })).rejects.toThrow(/several devices: \S+aa, \S+bb\.$/);
  expect(stranger.openedBy.size).toBe(0);
});

it('works normally on a machine with no USB bus', async () => {
  resetBus(false);
  expect(await startCore()('devices.list')).toEqual({ devices: [] });
});
