/** Recordings of real peers: see ../fixtures/README.md. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { fixture } from '../support/files.ts';
import { bootWasefire, rawConnection, scriptedWasefire } from '../support/wasefire.ts';
import { manageHostPlatform } from '../support/wasefire-session.ts';

const INFO = '13';
const POLL = '02';
const NOT_YET = '0000';

function exchangesOf(name: string) {
  return readFileSync(fixture(`wasefire/${name}.txt`), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
}

it('our CLI sends what the real host platform accepted, and understands its answers', async () => {
  const exchanges = exchangesOf('our-cli-real-host');
  const sent = [];
  const { address } = await scriptedWasefire((request) => exchanges[sent.push(request) - 1]?.[1] ?? null);
  await manageHostPlatform(wasmdock(), address);
  expect(sent).toEqual(exchanges.map(([request]) => request));
});

it.each([
  ['our-cli-real-host', 'host'],
  ['real-cli-real-host', 'host'],
  ['real-cli-simulated-host', 'host'],
  ['real-cli-simulated-nordic', 'nordic'],
])('the simulator answers %s as recorded', async (name, board) => {
  const device = await bootWasefire({ board, seed: 1 });
  await device.client.close();
  const send = await rawConnection(device.endpoint);
  for (const [request, recorded] of exchangesOf(name)) {
    let response = await send(request);
    while (request === POLL && response === NOT_YET) response = await send(request);
    // A device's serial and firmware are its own.
    if (request !== INFO || name.includes('simulated'))
      expect(response ?? 'closed', request.slice(0, 20)).toBe(recorded);
    // The real platform takes longer to start an applet than its client takes to ask again.
    if (['1503', '11'].includes(request)) await device.act();
  }
});
