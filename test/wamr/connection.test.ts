import { expect, it } from 'vitest';
import { WamrClient } from '../../main/protocols/wamr/client.ts';
import { encodeFrame } from '../../main/protocols/wamr/frame.ts';
import { decodeRequest, encodeResponse } from '../../main/protocols/wamr/packets.ts';
import { openLink } from '../../main/transports/open.ts';
import { sleep } from '../../shared/async.ts';
import { scriptedDevice, WAIT } from '../support/ports.ts';
import { NO_PAYLOAD } from '../support/simulator.ts';

/** Answers with the request's own URL. */
function answer({ body }) {
  const { mid, url } = decodeRequest(body);
  return encodeFrame({
    type: 3,
    body: encodeResponse({ status: 69, format: 98, mid, receiver: 0, payload: Buffer.from(url) }),
  });
}

async function clientOf(onFrame, onConsole?) {
  const client = new WamrClient(await openLink((await scriptedDevice(onFrame)).endpoint, WAIT), onConsole);
  const get = async (url, wait = WAIT) =>
    Buffer.from((await client.request('GET', url, NO_PAYLOAD, wait)).payload).toString();
  return { client, get };
}

it('matches responses that come out of order', async () => {
  const held = [];
  const { get } = await clientOf(
    (frame, socket) => held.unshift(answer(frame)) === 3 && socket.write(Buffer.concat(held)),
  );
  expect(await Promise.all(['/a', '/b', '/c'].map((url) => get(url)))).toEqual(['/a', '/b', '/c']);
});

it('finishes a frame that is cancelled halfway, and never starts one that is cancelled while it waits', async () => {
  const heard = [];
  const { client } = await clientOf((item) => heard.push([item.kind, item.body?.length]));
  const abort = new AbortController();
  const options = { ...WAIT, signal: abort.signal, onProgress: (sent, total) => sent > total / 2 && abort.abort() };
  const calls = [client.install('big', Buffer.alloc(1_000_000), {}, options), client.list(options)];
  expect((await Promise.allSettled(calls)).map(({ reason }) => reason.code)).toEqual(['cancelled', 'cancelled']);
  await client.close();
  await expect.poll(() => heard).toEqual([['frame', 18 + '/applet?name=big\0'.length + 1_000_000]]);
});

it('finds the answer behind garbage', async () => {
  const { get } = await clientOf((frame, socket) =>
    socket.write(Buffer.concat([Buffer.from('boot\x12\x12\x34\xff'), answer(frame)])),
  );
  expect(await get('/a')).toBe('/a');
});

it('recovers from garbage that looked like the start of a long frame', async () => {
  let first = true;
  const { get } = await clientOf((frame, socket) => {
    socket.write(first ? Buffer.from('1234000300100000', 'hex') : answer(frame));
    first = false;
  });
  await expect(get('/a', { timeoutMs: 500 })).rejects.toMatchObject({ code: 'bad-reply' });
  expect(await get('/b')).toBe('/b');
});

it('hands the bytes between frames to a console that shares the port', async () => {
  let text = '';
  const { get } = await clientOf(
    (frame, socket) => socket.write(Buffer.concat([Buffer.from('one\n'), answer(frame), Buffer.from('two\n')])),
    (bytes) => {
      text += Buffer.from(bytes);
    },
  );
  expect(await get('/a')).toBe('/a');
  await expect.poll(() => text).toBe('one\ntwo\n');
});

it('unsubscribes the device only when the last listener leaves', async () => {
  const actions = [];
  const { client } = await clientOf((frame, socket) => {
    actions.push(decodeRequest(frame.body).action);
    socket.write(answer(frame));
  });
  const [first, second] = await Promise.all([1, 2].map(() => client.subscribe('tick', () => {}, WAIT)));
  await first();
  await sleep(20);
  expect(actions).toEqual([3, 3]);
  await second();
  expect(actions).toEqual([3, 3, 4]);
});

it.each(['', 'a&heap=1', 'a\nb', 'é'.repeat(64)])('does not send the applet name %j', async (name) => {
  const { client } = await clientOf(() => {});
  await expect(client.uninstall(name, WAIT)).rejects.toMatchObject({ code: 'bad-usage' });
});
