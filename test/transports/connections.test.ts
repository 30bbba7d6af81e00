import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { openCore } from '../../main/core/core.ts';
import { discover } from '../../main/devices/discovery.ts';
import { checkUdevRule } from '../../main/devices/doctor.ts';
import { encodeFrame, FrameDecoder } from '../../main/protocols/wamr/frame.ts';
import { explainRefusal } from '../../main/system/access.ts';
import { sleep } from '../../shared/async.ts';
import { launch, wasmdock } from '../support/cli.ts';
import { fakeUdev, farEnd, jsonLines } from '../support/consoles.ts';
import { example, ROOT, tempFolder } from '../support/files.ts';
import { serialPort, serveSockets } from '../support/ports.ts';

const network = vi.hoisted(() => ({ browsers: [], isOpen: false }));
vi.mock('bonjour-service', async () => {
  const { EventEmitter } = await import('node:events');
  class Bonjour {
    server = { mdns: new EventEmitter() };
    constructor() {
      network.isOpen = true;
    }
    find = (query) =>
      network.browsers[network.browsers.push(Object.assign(new EventEmitter(), { query, services: [] })) - 1];
    destroy = () => Object.assign(network, { isOpen: false });
  }
  return { Bonjour };
});

describe('a serial adapter', () => {
  it('is followed to its new port, with its settings and its log, and its old port is left alone', async () => {
    const cli = wasmdock();
    const first = await serialPort();
    const second = await serialPort();
    const stranger = await serialPort();
    const plugged = fakeUdev(cli);
    plugged([
      { path: first.path, serial: 'A1', port: '02' },
      { path: stranger.path, serial: 'A1' },
    ]);
    expect((await cli.json('devices')).ports[0]).toMatchObject({ manufacturer: 'Acme Labs', usb: '1366:1051:a1:02' });
    const { device } = await cli.json('devices', 'add', 'board', `serial://${first.path}?baud=9600`);
    expect(device.links[0].address).toBe(`serial://${first.path}?baud=9600&usb=1366:1051:a1:02`);

    const follow = cli.start('logs', '-f', '--json');
    const say = async ({ farPath }, text) => {
      const far = farEnd(farPath);
      await expect.poll(() => far.write(`${text}\n`) && follow.output.stdout).toMatch(text);
      far.destroy();
    };
    await say(first, 'before');
    plugged([{ path: first.path, serial: 'B2' }]);
    await first.unplug();
    await expect
      .poll(async () => (await cli.run('doctor')).stdout)
      .toMatch(/problem +board: The adapter 1366:1051:a1:02, once .*, is not plugged in/);
    plugged([
      { path: stranger.path, serial: 'A1' },
      { path: second.path, serial: 'A1', port: '02' },
    ]);
    await say(second, 'after');
    await follow.stop();
    const listed = async () => (await cli.json('devices')).devices[0];
    expect((await listed()).links[0].address).toBe(`serial://${second.path}?baud=9600&usb=1366:1051:a1:02`);
    const texts = jsonLines((await cli.run('logs', '--json', '-d', `serial://${second.path}`)).stdout).map(
      ({ text }) => text,
    );
    expect([...new Set(texts)]).toEqual([
      'before',
      'The console was lost',
      expect.stringMatching(/^The console is connected again, after [\d.]+ m?s$/),
      'after',
    ]);
    plugged([{ path: first.path, serial: 'B2' }]);
    expect(await listed()).toMatchObject({ status: 'offline', links: [{ problem: { code: 'no-device' } }] });
  });

  it('goes by its path where it has no serial number, or shares one', async () => {
    const cli = wasmdock();
    fakeUdev(cli)([{ path: '/dev/a' }, { path: '/dev/b', serial: '0001' }, { path: '/dev/c', serial: '0001' }]);
    for (const name of ['a', 'b', 'c'])
      expect((await cli.json('devices', 'add', name, `serial:///dev/${name}`)).device.links[0].address).toBe(
        `serial:///dev/${name}`,
      );
  });

  it('leaves no handle or process behind after 200 unplugs, many of them while data flows', async () => {
    const core = openCore(tempFolder());
    const path = join(tempFolder(), 'port');
    const over = new AbortController();
    const call = (name, input) => core.dispatch(name, input, { signal: over.signal, emit: () => {} });
    await call('devices.add', { name: 'board', addresses: [`serial://${path}`] });
    const keeping = call('devices.keepConnected', {});
    const becomes = (status) =>
      expect.poll(async () => (await call('devices.list', {})).devices[0].status, { interval: 5 }).toBe(status);
    const cycle = async (index) => {
      const socat = launch('socat', [
        '-u',
        index % 10 ? 'STDIN' : 'EXEC:yes flooding the console with a line',
        `pty,raw,echo=0,link=${path}`,
      ]);
      await becomes('online');
      await socat.stop();
      await becomes('offline');
    };
    const held = () => ({
      files: readdirSync('/proc/self/fd').length,
      timers: process.getActiveResourcesInfo().length,
      children: readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8'),
    });
    await cycle(0);
    const before = held();
    for (let index = 1; index < 200; index++) await cycle(index);
    await sleep(100);
    const after = held();
    expect(
      [after.files <= before.files, after.timers <= before.timers + 1, after.children],
      JSON.stringify([before, after]),
    ).toEqual([true, true, '']);
    over.abort();
    await keeping;
    await core.close();
  }, 180_000);

  it('carries the log through an install on the same port, whole and in order', async () => {
    const cli = wasmdock();
    const simulator = await cli.simStart();
    let printed = 0;
    const { port } = await serveSockets((wire) => {
      const device = connect(simulator.port, '127.0.0.1').on('error', () => {});
      const decoder = new FrameDecoder();
      const chatter = setInterval(() => wire.write(`line ${printed++}\r\n`), 2);
      wire.on('close', () => clearInterval(chatter)).pipe(device);
      device.on('data', (bytes) => [...decoder.push(bytes)].map((frame) => wire.write(encodeFrame(frame))));
    });
    const { path } = await serialPort(`tcp:127.0.0.1:${port}`);
    await cli.json('devices', 'add', 'board', `wamr+serial://${path}`, `serial://${path}`);
    const follow = cli.start('logs', '-f', '--json');
    await follow.waitFor(/line \d+/);
    await cli.json('applet', 'install', example('echo'));
    await follow.waitFor(new RegExp(`"line ${printed + 5}"`));
    const texts = jsonLines((await follow.stop()).stdout)
      .map(({ text }) => text)
      .slice(1, -1);
    expect(texts).toContain('Installing echo');
    const numbers = texts.filter((text) => text !== 'Installing echo').map((text) => Number(text.slice(5)));
    expect(numbers).toEqual(numbers.map((_, index) => numbers[0] + index));
  });
});

describe('doctor', () => {
  it('names who holds a port, and a missing udevadm', async () => {
    const cli = wasmdock();
    const { path } = await serialPort();
    cli.env.PATH = tempFolder();
    const diagnose = async () => {
      const { code, stdout } = await cli.run('doctor', '--json', '-d', `serial://${path}`);
      return [code, ...JSON.parse(stdout).checks.slice(0, 2)];
    };
    expect(await diagnose()).toMatchObject([
      0,
      { status: 'warning', fix: expect.stringContaining('udevadm') },
      { subject: path, status: 'ok' },
    ]);
    const file = openSync(path, 'r');
    expect(await diagnose()).toMatchObject([
      1,
      {},
      { status: 'problem', fix: `Close it, or run \`kill ${process.pid}\`.` },
    ]);
    closeSync(file);
    const other = wasmdock().start('logs', '-f', '-d', `serial://${path}`);
    await expect.poll(async () => (await diagnose())[0]).toBe(1);
    expect((await cli.failure(3, 'send', 'x', '-d', `serial://${path}`)).message).toMatch(
      /is in use by .*\(process \d+\)/,
    );
    await other.stop();
  });

  it.each([
    [{ groups: 'uucp:x:14:bob' }, 'linux', "`sudo usermod -aG uucp 'ada l'`"],
    [{ groups: 'uucp:x:14:bob,ada l' }, 'linux', 'Log out and in again, then start'],
    [{ mode: 0o600 }, 'linux', 'sudo chmod a+rw /dev/ttyACM0'],
    [{}, 'darwin', 'sudo chmod a+rw /dev/ttyACM0'],
  ])('gives the fix for %j on %s', (facts, system, fix) => {
    expect(
      explainRefusal({ path: '/dev/ttyACM0', mode: 0o660, gid: 14, user: 'ada l', groups: '', ...facts }, system).fix,
    ).toContain(fix);
  });

  it('finds our udev rule, and not one that is commented out', () => {
    const folder = tempFolder();
    writeFileSync(join(folder, 'a.rules'), '# ATTR{idVendor}=="18d1", ATTR{idProduct}=="0239"');
    expect(checkUdevRule([folder, '/nowhere'])).toMatchObject({
      status: 'warning',
      fix: expect.stringContaining('sudo tee'),
    });
    expect(checkUdevRule([join(ROOT, 'resources/udev')]).status).toBe('ok');
  });
});

it('asks the network only when told to, and follows a device as it comes and goes', async () => {
  const reports = [];
  const look = (mdns) => {
    const over = new AbortController();
    const done = discover(mdns, over.signal, (found) => reports.push(found.network));
    return () => {
      over.abort();
      return done;
    };
  };
  const stopQuiet = look(false);
  await expect.poll(() => reports).toEqual([[]]);
  expect(network.isOpen).toBe(false);
  await stopQuiet();

  const stop = look(true);
  await expect
    .poll(() => network.browsers.map(({ query }) => query))
    .toEqual(['tcp', 'udp'].map((protocol) => ({ type: 'ewasm', protocol })));
  const service = {
    name: 'dock',
    host: 'dock.local',
    port: 14321,
    protocol: 'udp',
    addresses: ['192.0.2.7'],
    txt: { v: '1' },
  };
  for (const [services, event] of [
    [[service], 'up'],
    [[], 'down'],
  ]) {
    Object.assign(network.browsers[1], { services }).emit(event);
    await expect.poll(() => reports.at(-1)).toEqual(services);
  }
  await stop();
  expect(network.isOpen).toBe(false);
});
