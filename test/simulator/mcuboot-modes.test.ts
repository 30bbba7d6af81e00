import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ImageFlag, TlvType } from '../../main/images/mcuboot.ts';
import { linkedFor } from '../../main/images/simulated-slots.ts';
import { decodePacket, encodePacket } from '../../main/protocols/smp/packet.ts';
import { checkSimulation } from '../../main/simulator/setup/check.ts';
import { openLink } from '../../main/transports/open.ts';
import { MCUBOOT_MODES } from '../../shared/model/mcuboot-modes.ts';
import { WAIT } from '../support/ports.ts';
import { damaged, hashOf, imageAt, refusal, simulatedZephyr, UNSUPPORTED } from '../support/smp-host.ts';

const FACTORY = '0 1.0.0 active confirmed';
const SECOND_FACTORY = '2 1.0.0 active confirmed';
const RECOVERY = { boot_mode: 1 };

const fixedAt = (loadAddress: number) => ({ flags: ImageFlag.romFixed, loadAddress });
const forSlot0 = fixedAt(0x10000);
const forSlot1 = fixedAt(0x110000);
const needing = (image: number, major: number) => ({
  protectedTlvs: [{ type: TlvType.dependency, value: Uint8Array.of(image, 0, 0, 0, major, 0, 0, 0, 0, 0, 0, 0) }],
});
const secondImageAt = (version: number, options = {}) => imageAt(version, options, 800);
const isInRecovery = async ({ read }) => (await read('parameters')).buf_count === 1;

describe('what a device tells', () => {
  test.for([
    ['single-slot', 0],
    ['overwrite', 2],
    ['swap', 3],
    ['direct-xip', 4],
    ['direct-xip-revert', 5],
    ['ram-load', 6],
  ])('%s is mode %i', async ([mode, number]) => {
    const { read } = await simulatedZephyr({ mode });
    expect(await read('bootloader', { query: 'mode' })).toEqual({ mode: number });
  });

  test('a silent one has neither command', async () => {
    const { read, slots } = await simulatedZephyr({ silent: true });
    expect(await read('bootloader', { query: 'mode' })).toEqual(UNSUPPORTED);
    expect(await read('slotInfo')).toEqual(UNSUPPORTED);
    expect(await slots()).toEqual([FACTORY]);
  });

  test.for([
    [{ platform: 'wamr', mcuboot: {} }, 'no MCUboot'],
    [{ platform: 'zephyr', mcuboot: { networkCore: true, images: 1 } }, 'second image'],
    [{ platform: 'zephyr', mcuboot: { networkCore: true, mode: 'ram-load' } }, 'copied'],
    [{ platform: 'zephyr', mcuboot: { mode: 'single-slot', images: 2 } }, 'one image'],
  ])('%j is refused', ([simulation, cause]) => {
    expect(() => checkSimulation(simulation)).toThrow(cause);
  });
});

describe('the room that the trailer takes', () => {
  const ofSize = (bytes: number) => imageAt(2, {}, bytes - imageAt(2, {}, 0).length);

  test('a swap leaves a larger image pending, and takes one of the size that it names', async () => {
    const { read, stage, reset, slots } = await simulatedZephyr();
    const room = (await read('slotInfo')).images[0].max_image_size;
    await stage(ofSize(room + 1));
    await reset();
    expect(await slots()).toEqual([FACTORY, '1 2.0.0 pending']);
    await stage(ofSize(room));
    await reset();
    expect((await slots())[0]).toBe('0 2.0.0 active');
  });

  test('other modes erase it', async () => {
    const { read, stage, reset, slots } = await simulatedZephyr({ mode: 'overwrite' });
    await stage(ofSize((await read('slotInfo')).images[0].max_image_size + 1));
    await reset();
    expect(await slots()).toEqual([FACTORY]);
  });
});

describe('overwrite', () => {
  test('an image that is marked for a test is there for good', async () => {
    const { stage, reset, slots } = await simulatedZephyr({ mode: 'overwrite' });
    await stage(imageAt(2));
    await reset();
    expect(await slots()).toEqual(['0 2.0.0 active confirmed']);
  });

  test('a compressed image waits under one hash, and runs under the other', async () => {
    const { stage, reset, listed } = await simulatedZephyr({ mode: 'overwrite' });
    const unpacked = new Uint8Array(32).fill(7);
    const image = imageAt(2, { flags: 0x400, protectedTlvs: [{ type: TlvType.unpackedHash, value: unpacked }] });
    await stage(image);
    expect((await listed())[1].hash).toEqual(hashOf(image));
    await reset();
    await reset();
    expect(await listed()).toMatchObject([{ version: '2.0.0', hash: unpacked, active: true }]);
  });
});

test.for(['swap', 'overwrite'])('%s with no-downgrade says so, and erases an older image', async (mode) => {
  const { read, stage, reset, slots } = await simulatedZephyr({ mode, noDowngrade: true });
  expect(await read('bootloader', { query: 'mode' })).toMatchObject({ 'no-downgrade': true });
  await stage(imageAt(0));
  await reset();
  expect(await slots()).toEqual([FACTORY]);
  await stage(imageAt(2));
  await reset();
  expect((await slots())[0]).toContain('0 2.0.0 active');
  await reset();
  expect((await slots())[0]).toBe(mode === 'swap' ? FACTORY : '0 2.0.0 active confirmed');
});

describe('direct execution', () => {
  test('the higher version runs from its own slot, and the slots take turns', async () => {
    const { upload, mark, reset, slots } = await simulatedZephyr({ mode: 'direct-xip' });
    const image = imageAt(2, forSlot1);
    await upload(image);
    expect(await slots()).toEqual([FACTORY, '1 2.0.0 pending permanent']);
    expect(await mark(image)).toEqual(UNSUPPORTED);
    await reset();
    expect(await slots()).toEqual(['0 1.0.0', '1 2.0.0 active confirmed']);
    await upload(imageAt(3, forSlot0));
    await reset();
    await upload(image);
    await reset();
    expect(await slots()).toEqual(['0 3.0.0 active confirmed', '1 2.0.0']);
  });

  test('a build for the other slot is taken, skipped at boot, and stays pending', async () => {
    const { upload, reset, slots } = await simulatedZephyr({ mode: 'direct-xip' });
    await upload(imageAt(2, forSlot0));
    await reset();
    expect(await slots()).toEqual([FACTORY, '1 2.0.0 pending permanent']);
  });

  test('with revert, an image is erased unless it is marked and then confirmed', async () => {
    const { upload, stage, write, reset, slots } = await simulatedZephyr({ mode: 'direct-xip-revert' });
    const image = imageAt(2, forSlot1);
    await upload(image);
    await reset();
    expect(await slots()).toEqual([FACTORY]);
    await stage(image);
    expect(await slots()).toEqual([FACTORY, '1 2.0.0 pending']);
    await reset();
    expect(await slots()).toEqual(['0 1.0.0 confirmed', '1 2.0.0 active']);
    expect(await upload(imageAt(3, forSlot0))).toEqual(refusal(9));
    await reset();
    expect(await slots()).toEqual([FACTORY]);
    await stage(image);
    await reset();
    await write('state', { confirm: true });
    await reset();
    expect(await slots()).toEqual(['0 1.0.0', '1 2.0.0 active confirmed']);
  });

  test('with revert, recovery needs an image that brings its own trailer', async () => {
    const device = await simulatedZephyr({ mode: 'direct-xip-revert', recovery: true });
    const image = imageAt(2, forSlot0);
    await device.upload(image);
    await device.reset();
    expect(await device.slots()).toEqual([]);
    const padded = Buffer.alloc(1024 * 1024, 0xff);
    padded.set(image);
    padded.write('01ffffffffffffff77c295f360d2ef7f3552500f2cb67980', padded.length - 24, 'hex');
    await device.upload(padded);
    await device.reset();
    expect(await device.slots()).toEqual(['0 2.0.0 active confirmed']);
  });

  test('an image whose dependency is not met is passed over until it is', async () => {
    const { upload, reset, slots } = await simulatedZephyr({ mode: 'direct-xip', images: 2 });
    await upload(imageAt(2, needing(1, 3)));
    await reset();
    expect((await slots())[0]).toBe(FACTORY);
    await upload(secondImageAt(3), { image: 1 });
    await reset();
    expect(await slots()).toEqual(['0 1.0.0', '1 2.0.0 active confirmed', '2 1.0.0', '3 3.0.0 active confirmed']);
  });
});

describe('two images', () => {
  test('image 1 cannot be confirmed once it runs, so a reset leaves a mix', async () => {
    const { stage, mark, upload, write, reset, slots } = await simulatedZephyr({ images: 2 });
    expect(await upload(imageAt(2), { image: 2 })).toEqual(refusal(9));
    await stage(imageAt(2));
    await stage(secondImageAt(2), { image: 1 });
    await reset();
    expect(await mark(secondImageAt(2), true)).toEqual(refusal(32));
    expect(await write('erase', { slot: 3 })).toEqual(refusal(9));
    await write('state', { confirm: true });
    await reset();
    expect(await slots()).toEqual(['0 2.0.0 active confirmed', '1 1.0.0', SECOND_FACTORY, '3 2.0.0']);
    await mark(secondImageAt(2), true);
    await reset();
    expect(await write('erase', { slot: 3 })).toEqual({});
    expect((await slots()).slice(2)).toEqual(['2 2.0.0 active confirmed']);
  });

  test('an unmet dependency holds back both, and they stay pending', async () => {
    const { stage, reset, slots } = await simulatedZephyr({ images: 2 });
    await stage(imageAt(2, needing(1, 3)));
    await stage(secondImageAt(2), { image: 1 });
    await reset();
    expect(await slots()).toEqual([FACTORY, '1 2.0.0 pending', SECOND_FACTORY, '3 2.0.0 pending']);
    await stage(secondImageAt(3), { image: 1 });
    await reset();
    expect(await slots()).toEqual(['0 2.0.0 active', '1 1.0.0 confirmed', '2 3.0.0 active', '3 1.0.0 confirmed']);
  });

  test('a one-image device does not read dependencies', async () => {
    const { stage, reset, slots } = await simulatedZephyr();
    await stage(imageAt(2, needing(1, 3)));
    await reset();
    expect((await slots())[0]).toBe('0 2.0.0 active');
  });

  test('a network core is never listed, and keeps its update when the application reverts', async () => {
    const { stage, reset, slots, log } = await simulatedZephyr({ networkCore: true });
    expect(await slots()).toEqual([FACTORY]);
    await stage(imageAt(2));
    await stage(secondImageAt(2), { image: 1 });
    expect((await slots())[2]).toBe('3 2.0.0 pending');
    await reset();
    expect(await slots()).toEqual(['0 2.0.0 active', '1 1.0.0 confirmed']);
    await reset();
    expect(await slots()).toEqual([FACTORY, '1 2.0.0']);
    await expect.poll(log).toMatch(/firmware 2.0.0 \*\*\*[\s\S]*firmware 1.0.0 \*\*\*\nNetwork core: firmware 2.0.0/);
  });
});

describe('serial recovery', () => {
  test('is the only way to update a single slot, and is where a broken image leads', async () => {
    const device = await simulatedZephyr({ mode: 'single-slot' });
    expect(await device.upload(imageAt(2))).toEqual(UNSUPPORTED);
    expect(await device.read('state')).toEqual(UNSUPPORTED);
    expect((await device.read('groups')).groups).not.toContain(1);
    await device.reset(RECOVERY);
    await device.upload(damaged(imageAt(2)));
    await device.reset();
    expect(await device.slots()).toEqual([]);
    await device.upload(imageAt(2));
    await device.reset();
    expect(await isInRecovery(device)).toBe(false);
    await expect.poll(device.log).toContain('Booting Zephyr, firmware 2.0.0');
  });

  test('comes after the revert of a trial, and runs no applets', async () => {
    const { simulator, stage, reset, slots, log } = await simulatedZephyr();
    await stage(imageAt(2));
    await reset();
    await reset(RECOVERY);
    expect(await slots()).toEqual(['0 1.0.0', '1 2.0.0']);
    const link = await openLink(simulator.addresses[0].endpoint, WAIT);
    onTestFinished(() => link.close());
    await link.write(Uint8Array.of(0), WAIT);
    await expect.poll(log).toMatch(/recovery mode\nSerial recovery runs no applets/);
  });

  test('does not answer on UDP', async () => {
    const loopback = { host: '127.0.0.1', port: 0 };
    const tcp = { kind: 'tcp', ...loopback };
    const ports = { applets: tcp, console: tcp, udp: { kind: 'udp', ...loopback } };
    const { simulator, reset, read } = await simulatedZephyr({ recovery: true }, {}, ports);
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    const firstReply = once(socket, 'message');
    const send = (sequence: number) => {
      const packet = encodePacket({ op: 0, version: 2, group: 0, id: 6, sequence, body: {} });
      return new Promise((sent) => socket.send(packet, simulator.addresses[2].endpoint.port, loopback.host, sent));
    };
    await send(1);
    await read('parameters');
    await reset();
    await send(2);
    expect(decodePacket((await firstReply)[0])).toMatchObject({ sequence: 2, body: { buf_count: 4 } });
  });
});

describe.for(MCUBOOT_MODES)('a fault in %s mode', (mode) => {
  const isSingle = mode === 'single-slot';
  const hasTrial = mode === 'swap' || mode === 'direct-xip-revert';
  const image = imageAt(2, linkedFor(1, mode), 3000);
  const start = () => simulatedZephyr({ mode, recovery: isSingle });
  const install = async ({ upload, mark, reset }) => {
    await upload(image);
    await mark(image);
    await reset();
  };

  test('bad-boot reverts a trial, and otherwise leaves it in recovery', async () => {
    const device = await start();
    await device.fault('bad-boot');
    await install(device);
    await device.reset();
    expect(await isInRecovery(device)).toBe(!hasTrial);
    if (hasTrial) expect((await device.slots())[0]).toBe(FACTORY);
    else expect((await device.slots()).join()).toContain('2.0.0');
  });

  test('corrupt-chunk is found at boot', async () => {
    const device = await start();
    await device.fault('corrupt-chunk', 2);
    await install(device);
    expect(await device.slots()).toEqual(isSingle ? [] : [FACTORY]);
  });

  test('an upload outlasts unplug, but not power-cut', async () => {
    const device = await start();
    await device.upload(image, { upTo: 900 });
    const probe = { off: 4, data: new Uint8Array(4) };
    await device.fault('unplug');
    expect((await (await device.connect()).write('upload', probe)).off).toBe(900);
    await device.fault('power-cut');
    const host = await device.connect();
    expect((await host.write('upload', probe)).off).toBe(0);
    expect(await host.slots()).toEqual(isSingle ? [] : [FACTORY]);
  });
});
