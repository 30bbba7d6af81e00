import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describePayload, encodePayload } from '../../main/protocols/wamr/payload.ts';
import { openLink } from '../../main/transports/open.ts';
import { everyWidget } from '../../shared/model/board.ts';
import { example, testApplet } from '../support/files.ts';
import { freePort, serialPort, serveSockets, WAIT } from '../support/ports.ts';
import { play } from '../support/scenarios.ts';
import { bootSimulator } from '../support/simulator.ts';
import { AT_START, BOXES, eventsIn, GESTURES } from '../support/widget-behaviour.ts';

describe('sensors', () => {
  it.each([
    ['21.5', ['21.5', '21.5', '21.5']],
    ['slider:20..30', ['25.0', '25.0', '25.0']],
    ['sine:30..50:1s', ['40.0', '50.0', '40.0', '30.0']],
    ['square:30..50:1s', ['50.0', '50.0', '30.0', '30.0']],
    ['triangle:30..50:1s', ['30.0', '40.0', '50.0', '40.0']],
    ['sawtooth:30..50:1s', ['30.0', '35.0', '40.0', '45.0', '30.0']],
    ['rows.csv', ['31.0', '32.5', '32.5']],
    ['timed.csv', ['31.0', '31.0', '33.0', '34.0']],
  ])('follows %s', async (source, values) => {
    const files = { 'rows.csv': 'celsius\n31\n32.5\n', 'timed.csv': 'time_ms,celsius\n0,31\n260,32\n400,33\n750,34\n' };
    const steps = values.flatMap((value) => [`expect: { widget: "${value} C, idle" }`, 'advance: 250ms']);
    const { code, error } = await play([example('thermostat'), '--sensor', `temperature=${source}`], steps, files);
    expect([code, error]).toEqual([0, undefined]);
  });

  it('makes noise from the seed', async () => {
    const noisy = (seed) =>
      play([example('thermostat'), '--sensor', 'temperature=noise:0..42', '--seed', seed], ['advance: 10s']);
    const [first, again, other] = await Promise.all([noisy('1'), noisy('1'), noisy('2')]);
    expect(first.output.length).toBeGreaterThan(5);
    expect([again.stdout === first.stdout, other.stdout === first.stdout]).toEqual([true, false]);
  });
});

describe('widgets', () => {
  async function withWidgets() {
    const device = await bootSimulator({ verbose: false });
    await device.install('widgets', testApplet('widgets'));
    const act = (action) => device.simulator.control('board.act', action);
    return { ...device, act, shown: async () => everyWidget((await act(null)).widgets) };
  }

  it('lays them out, and sends their events, as the real device did', async () => {
    const { act, shown, console, printed } = await withWidgets();
    await printed(AT_START.join('\n'));
    const widgets = await shown();
    // Text is measured without kerning.
    const widthOf = ({ text, width }, index) => {
      const real = Number(BOXES[index].split(' ')[3]);
      return text && Math.abs(width - real) <= 2 ? real : width;
    };
    expect(
      widgets.map((each, index) => `${each.kind} ${each.x} ${each.y} ${widthOf(each, index)} ${each.height}`),
    ).toEqual(BOXES);
    for (const [path] of GESTURES) {
      for (const [x, y] of path) await act({ type: 'pointer', x, y, down: true });
      await act({ type: 'pointer', x: path.at(-1)[0], y: path.at(-1)[1], down: false });
    }
    await expect.poll(() => eventsIn(console())).toBe(GESTURES.map(([, events]) => events).join(' '));
  });

  it('tells a long press from a short one', async () => {
    const { output } = await play([testApplet('widgets')], ['hold: 50 20', 'advance: 550ms', 'lift: 50 20']);
    expect(eventsIn(output.join('\n'))).toBe('0/1 4/1 5/1 6/1 7/1 12/1');
  });

  it('closes a list up over a deleted row, traps a bad call, and clears the screen at uninstall', async () => {
    const { get, poke, printed, shown, client } = await withWidgets();
    await get('/widgets/delete');
    expect((await shown()).find(({ text }) => text === 'Third')).toMatchObject({ y: 60 });
    for (const [url, trap] of [
      ['stale', 'the object is invalid'],
      ['unknown', 'the native widget function is not found!'],
      ['orphan', 'create widget with invalid parent object.'],
    ]) {
      poke(`/widgets/${url}`);
      await printed(`Exception: ${trap}`);
    }
    await client.uninstall('widgets', WAIT);
    expect(await shown()).toEqual([]);
  });
});

describe('connections', () => {
  async function withDialer(...grants) {
    const device = await bootSimulator({ grants });
    await device.install('dialer', testApplet('dialer'));
    const ask = async (verb, body = '') => {
      const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
      const response = await device.client.request(
        'PUT',
        `/dialer/${verb}`,
        encodePayload({ bytes, as: 'auto' }),
        WAIT,
      );
      return describePayload(response).payload.result;
    };
    return { ...device, ask };
  }
  const place = (port) => ({ address: '127.0.0.1', port: { uint16: port } });

  it('talks TCP, in pieces of 256 bytes of which none is lost, and hears of the close', async () => {
    const { port } = await serveSockets((socket) =>
      socket.on('data', (bytes) => socket.end(`${bytes}${'x'.repeat(99_996)}`)),
    );
    const { ask, printed, console } = await withDialer(`tcp:10.1.2.3:80=127.0.0.1:${port}`);
    expect(await ask('TCP', { address: '10.1.2.3', port: { uint16: 80 } })).toBe(1);
    expect(await ask('send', 'ping')).toBe(4);
    await printed('100000 in all: xxxxxxxx\ndialer: 1 closed');
    expect(console()).toContain('dialer: 256 from 1, 256 in all: pingxxxx');
    expect(await ask('send', 'late')).toBe(-1);
  });

  it('reaches nothing that was not granted, and says why', async () => {
    let arrivals = 0;
    const { port } = await serveSockets(() => arrivals++);
    const closed = await freePort();
    const { ask, printed } = await withDialer(`tcp:127.0.0.1:${closed}`, `udp:127.0.0.1:${closed}`);
    expect([await ask('TCP', place(port)), await ask('TCP', place(closed))]).toEqual([-1, -1]);
    expect([await ask('UDP', { 'bind port': { uint16: port } }), await ask('UART', { device: '/nowhere' })]).toEqual([
      -1, -1,
    ]);
    expect([await ask('UDP', {}), await ask('peer', place(port)), await ask('send', 'x')]).toEqual([1, 0, -1]);
    for (const grant of [`tcp:127.0.0.1:${port}`, `udp-listen:${port}`, 'uart:/nowhere', `udp:127.0.0.1:${port}`])
      await printed(`dialer was refused a connection that is not granted: ${grant}`);
    await printed(`127.0.0.1:${closed} refused the connection`);
    expect(arrivals).toBe(0);
  });

  it.each([true, false])('talks UDP, from a port of its own choosing: %s', async (listens) => {
    const peer = createSocket('udp4', (bytes, sender) => peer.send(`re:${bytes}`, sender.port, sender.address));
    await once(peer.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void peer.close());
    const own = listens ? await freePort() : 0;
    const { port } = peer.address();
    const { ask, printed } = await withDialer(`udp:127.0.0.1:${port}`, ...(listens ? [`udp-listen:${own}`] : []));
    expect([
      await ask('UDP', { 'bind port': { uint16: own } }),
      await ask('peer', place(port)),
      await ask('send', 'hi'),
    ]).toEqual([1, 1, 2]);
    await printed('dialer: 5 from 1, 5 in all: re:hi');
  });

  it('talks over a serial port, and frees it when the applet goes', async () => {
    const { path, farPath } = await serialPort();
    const far = await openLink({ kind: 'serial', path: farPath, baud: 9600 }, WAIT);
    onTestFinished(() => far.close());
    far.receive((bytes) => far.write(Buffer.from(`${bytes}`.toUpperCase()), WAIT));
    const { ask, printed, client } = await withDialer(`uart:/dev/ttyS2=${path}`);
    expect([await ask('UART', { device: '/dev/ttyS2', baudrate: { int32: 9600 } }), await ask('send', 'abc')]).toEqual([
      1, 3,
    ]);
    await printed('3 in all: ABC');
    await client.uninstall('dialer', WAIT);
    await (await openLink({ kind: 'serial', path, baud: 9600 }, WAIT)).close();
  });
});
