import { join } from 'node:path';
import { expect, it } from 'vitest';
import { encodePayload } from '../../main/protocols/wamr/payload.ts';
import { sleep } from '../../shared/async.ts';
import { serveSockets, WAIT } from '../support/ports.ts';
import { bootSimulator } from '../support/simulator.ts';
import { bootRealDevice, peer } from './peers.ts';

/** Applets that belong together, and the requests that make them act. */
const GROUPS = [
  [['c-timer'], []],
  [['c-sensor'], []],
  [
    ['c-request_handler', 'c-request_sender'],
    ['/url1', '/url2'],
  ],
  [['c-event_subscriber', 'c-event_publisher'], []],
  [['c-connection'], []],
  // Its component tests.
  [['c-01_install'], []],
  [['c-02_request'], ['/res1', '/res2']],
  [['c-03_event'], []],
  [
    ['c-04_request_internal_resp', 'c-04_request_internal_req'],
    ['/res1', '/res2'],
  ],
  [['c-05_event_internal_provider', 'c-05_event_internal_subscriber'], ['/res1']],
  [['c-06_timer'], ['/res1']],
  [['c-07_sensor'], ['/res1']],
  [['c-08_on_destroy'], ['/res1']],
  [['as-timer'], []],
  [['as-request_handler', 'as-request_sender'], ['/test']],
  [['as-event_subscriber', 'as-event_publisher'], []],
];

/** Everything that the device itself says. The rest is the applets' own output. */
const DEVICE_LINE =
  /^(port: |App Manager|connection est|Install WASM|Uninstall WASM|WASM app|Wasm app|App \S+ (got|main)|App instance|sent \d|Send request to app|am_register|client: |unregister|sensor |\s*$)/;

async function observe(device, applets: string[], urls: string[]) {
  // The component tests address each other as App1 and App2, and print message ids.
  const nameOf = (applet) => `App${applets.indexOf(applet) + 1}`;
  device.client.nextMid = 1;
  for (const applet of applets) {
    await device.install(nameOf(applet), join(peer('WAMR_SAMPLE_APPLETS'), `${applet}.wasm`));
    await sleep(100);
  }
  const responses = [];
  const events = new Set();
  await device.client.subscribe(
    'alert/overheat',
    ({ payload }) => events.add(Buffer.from(payload).toString('hex')),
    WAIT,
  );
  for (const url of urls) {
    // Two of them wait for a sensor that the stock device does not have, and so never answer.
    const response = await device.client.request('GET', url, encodePayload(undefined), { timeoutMs: 3000 }).then(
      ({ status, format, payload }) => ({ status, format, payload: Buffer.from(payload).toString('hex') }),
      (error) => error.code,
    );
    responses.push(response);
  }
  // Between two ticks of their one- and two-second timers.
  await sleep(2400);
  if (applets[0] === 'c-06_timer') responses.push(await device.get('/check_timer'));
  if (applets[0] === 'c-connection') responses.push(await device.get('/close'));
  for (const applet of applets) await device.client.uninstall(nameOf(applet), WAIT);
  await sleep(100);
  const lines = device.console().split('\n');
  // The real device's threads interleave, so order is not compared.
  return { responses, events, lines: lines.filter((line) => !DEVICE_LINE.test(line)).sort() };
}

it.each(GROUPS)('%s prints and answers the same on the simulator as on the real device', async (applets, urls) => {
  // The connection sample dials this port.
  await serveSockets((socket) => socket.pipe(socket), { port: 7777, host: '127.0.0.1' });
  const real = await observe(await bootRealDevice(), applets, urls);
  expect(real.lines.length).toBeGreaterThan(0);
  expect(await observe(await bootSimulator({ grants: ['tcp:127.0.0.1:7777'] }), applets, urls)).toEqual(real);
});
