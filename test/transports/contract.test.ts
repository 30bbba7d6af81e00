import { randomBytes } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openLink } from '../../main/transports/open.ts';
import { deferred, sleep } from '../../shared/async.ts';
import { tempFolder } from '../support/files.ts';
import { freePort, serialPort, serveSockets, WAIT } from '../support/ports.ts';

/** Each gives an endpoint, the device's end of it as a socket, and a way to pull the plug. */
const TRANSPORTS = {
  async tcp() {
    const far = deferred<Socket>();
    return { endpoint: (await serveSockets(far.resolve)).endpoint, far: far.promise };
  },
  async unix() {
    const [far, path] = [deferred<Socket>(), join(tempFolder(), 's')];
    await serveSockets(far.resolve, path);
    return { endpoint: { kind: 'unix', path }, far: far.promise };
  },
  async listen() {
    const [far, port] = [deferred<Socket>(), await freePort()];
    const dial = () => {
      const socket = connect(port, '127.0.0.1', () => far.resolve(socket));
      socket.on('error', ({ code }) => code === 'ECONNREFUSED' && setTimeout(dial, 10));
    };
    dial();
    return { endpoint: { kind: 'listen', host: '127.0.0.1', port }, far: far.promise };
  },
  async serial() {
    const far = deferred<Socket>();
    const { port } = await serveSockets(far.resolve);
    const { path, unplug } = await serialPort(`tcp:127.0.0.1:${port}`);
    return { endpoint: { kind: 'serial', path, baud: 115200 }, far: far.promise, unplug };
  },
};

const MISSING = {
  tcp: async () => [{ kind: 'tcp', host: '127.0.0.1', port: await freePort() }, 'connection-refused'],
  unix: () => [{ kind: 'unix', path: join(tempFolder(), 'none') }, 'no-device'],
  listen: async () => [{ kind: 'listen', host: '127.0.0.1', port: await freePort() }, 'no-device'],
  serial: () => [{ kind: 'serial', path: join(tempFolder(), 'none'), baud: 9600 }, 'no-device'],
};

describe.each(Object.keys(TRANSPORTS))('a %s link', (kind) => {
  async function open() {
    const { endpoint, far, unplug } = await TRANSPORTS[kind]();
    const link = await openLink(endpoint, WAIT);
    const device = await far;
    onTestFinished(async () => {
      await (unplug?.() ?? device.destroy());
      await link.close();
    });
    return { link, device, unplug: unplug ?? (() => device.destroy()) };
  }

  function collect(link, delay?: () => Promise<void>) {
    const chunks = [];
    link.receive((bytes) => {
      chunks.push(bytes);
      return delay?.();
    });
    return () => Buffer.concat(chunks);
  }

  it('carries every byte value both ways, in order, to a slow receiver', async () => {
    const { link, device } = await open();
    device.pipe(device);
    const received = collect(link, () => sleep(1));
    const sent = randomBytes(256 * 1024);
    for (let at = 0; at < sent.length; at += 1024) await link.write(sent.subarray(at, at + 1024), WAIT);
    await expect.poll(() => received().length).toBe(sent.length);
    expect(received().equals(sent)).toBe(true);
  });

  it('keeps what came before anyone was receiving', async () => {
    const { link, device } = await open();
    device.write('early');
    await sleep(50);
    const received = collect(link);
    await expect.poll(() => received().toString()).toBe('early');
  });

  it.each(['idle', 'flooding'])('notices the loss of a device that was %s, and then refuses writes', async (state) => {
    const { link, device, unplug } = await open();
    const received = collect(link);
    device.write(Buffer.alloc(state === 'idle' ? 1 : 32 * 1024 * 1024));
    await expect.poll(() => received().length, { interval: 1 }).toBeGreaterThan(0);
    await unplug();
    expect(await link.closed).toMatchObject({ code: 'link-lost' });
    await expect(link.write(Uint8Array.of(1), WAIT)).rejects.toMatchObject({ code: 'link-lost' });
  });

  it('ends a write that the device does not take: at its deadline, when cancelled, or on closing', async () => {
    const { link } = await open();
    const tooMuch = Buffer.alloc(64 * 1024 * 1024);
    await expect(link.write(tooMuch, { timeoutMs: 100 })).rejects.toMatchObject({ code: 'no-answer' });
    await expect(link.write(tooMuch, { ...WAIT, signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      code: 'cancelled',
    });
    const pending = expect(link.write(tooMuch, WAIT)).rejects.toMatchObject({ code: 'link-lost' });
    await Promise.all([link.close(), link.close(), pending]);
  });

  it('says what is missing when there is no device', async () => {
    const [endpoint, code] = await MISSING[kind]();
    const name = endpoint.path ?? String(endpoint.port);
    await expect(openLink(endpoint, { timeoutMs: 500 })).rejects.toMatchObject({
      code,
      message: expect.stringContaining(name),
    });
  });

  it('does not open once cancelled', async () => {
    const [endpoint] = await MISSING[kind]();
    await expect(openLink(endpoint, { ...WAIT, signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: 'cancelled',
    });
  });
});

it('gives a serial port one owner at a time', async () => {
  const endpoint = { kind: 'serial', path: (await serialPort()).path, baud: 9600 } as const;
  const first = await openLink(endpoint, WAIT);
  await expect(openLink(endpoint, WAIT)).rejects.toMatchObject({ code: 'port-busy' });
  await first.close();
  await (await openLink(endpoint, WAIT)).close();
});

it('stops waiting for a device to dial in when cancelled, and frees the port', async () => {
  const endpoint = { kind: 'listen', host: '127.0.0.1', port: await freePort() } as const;
  for (const _attempt of [1, 2]) {
    await expect(openLink(endpoint, { ...WAIT, signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      code: 'cancelled',
    });
  }
});
