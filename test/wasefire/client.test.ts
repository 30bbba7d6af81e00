import { describe, expect, it } from 'vitest';
import { metadataOf } from '../../main/platforms/wasefire/payload.ts';
import { sleep } from '../../shared/async.ts';
import { example } from '../support/files.ts';
import { serveSockets, WAIT } from '../support/ports.ts';
import { bootWasefire, driveWasefire, rawConnection, scriptedWasefire } from '../support/wasefire.ts';

const scripted = async (answer) => (await driveWasefire((await scriptedWasefire(answer)).endpoint, () => '')).client;

describe.each(Array.from({ length: 12 }, (_, version) => version))('API version %i', (apiVersion) => {
  it('does all that it has, and is told of the rest', async () => {
    const { client, install, rpc } = await bootWasefire({ apiVersion });
    const since = async (version: number, work: () => Promise<unknown>) => {
      if (apiVersion >= version) await work();
      else
        await expect(work()).rejects.toMatchObject({
          code: 'unsupported',
          message: expect.stringContaining(`came with version ${version}`),
        });
    };
    const { serial, side, appletKind, running } = await client.info(WAIT);
    expect([serial, side, appletKind, running?.name].map(Boolean)).toEqual(
      [1, 5, 9, 10].map((version) => apiVersion >= version),
    );
    await since(4, async () => {
      await install(example('shout'), 'shout');
      await client.install(new Uint8Array(5000), metadataOf('other'), { ...WAIT, dryRun: true });
      expect([await rpc('hi'), await client.status(WAIT)]).toEqual(['HI', 'running']);
      expect((await client.metadata(WAIT))?.name).toBe(apiVersion === 11 ? 'shout' : undefined);
      await client.uninstall(WAIT);
      expect(await client.status(WAIT)).toBeNull();
    });
    await since(6, () => client.call('platformClearStore', 0, WAIT));
    await since(8, () => client.call('appletReboot', null, WAIT));
    await client.reboot(WAIT);
  });
});

it('says so when a device is newer than it knows', async () => {
  const client = await scripted(() => '000c');
  await expect(client.info(WAIT)).rejects.toMatchObject({
    message: expect.stringContaining('API version 12'),
    hint: 'Update wasmdock.',
  });
});

it('tells another kind of server from a device', async () => {
  const { endpoint } = await serveSockets((socket) =>
    socket.once('data', () => socket.write('HTTP/1.1 400 Bad Request\r\n')),
  );
  const { client } = await driveWasefire(endpoint, () => '');
  await expect(client.info(WAIT)).rejects.toMatchObject({ code: 'bad-reply' });
});

it('never takes a late answer for the next request’s', async () => {
  const client = await scripted(async (request) =>
    request === '00' ? '000b' : sleep(100).then(() => (request === '0b' ? '000102' : '0001aa')),
  );
  await client.apiVersion(WAIT);
  await expect(client.status({ ...WAIT, signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    code: 'cancelled',
  });
  expect([...(await client.call('platformVendor', new Uint8Array(), WAIT))]).toEqual([0xaa]);
  await expect(client.status({ timeoutMs: 20 })).rejects.toMatchObject({ code: 'no-answer' });
  await expect(client.status(WAIT)).rejects.toMatchObject({ code: 'link-lost' });
});

it.each(['00000000', '000001ffffffff0f', '0001'])('refuses the transfer plan %s', async (plan) => {
  const client = await scripted((request) => (request === '00' ? '000b' : plan));
  await expect(client.install(new Uint8Array(9), metadataOf('a'), WAIT)).rejects.toThrow('impossible transfer');
});

it('leaves a tunnel that a killed run left open', async () => {
  const { client, install, endpoint } = await bootWasefire();
  await install(example('shout'));
  await client.tunnel(Buffer.from('a'), WAIT);
  await client.link.close();
  expect(await (await driveWasefire(endpoint, () => '')).rpc('again')).toBe('AGAIN');
});

it.each([
  ['a retired tag', ['05 010108']],
  ['a write before the last erase', ['150000 0000802042', '1501 0001', '150201aa 010107']],
  ['an oversized chunk', ['150001 0000802042', ...Array(66).fill('1501 0001'), `15028120${'00'.repeat(4097)} 010103`]],
])('a flash board refuses %s', async (_, exchanges) => {
  const send = await rawConnection((await bootWasefire()).endpoint);
  for (const [request, response] of exchanges.map((each) => each.split(' ')))
    expect(await send(request)).toBe(response);
});
