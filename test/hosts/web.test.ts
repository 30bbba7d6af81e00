import { once } from 'node:events';
import { get } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { decodeMessage, encodeMessage } from '../../shared/rpc/wire.ts';
import { wasmdock } from '../support/cli.ts';

async function served() {
  const { port, search, hostname } = new URL((await wasmdock().serve()).url);
  const fetchPage = async (path, headers = {}) =>
    (await once(get({ host: hostname, port, path, headers }), 'response'))[0].resume();
  const openSocket = (query, options = {}) => {
    const socket = new WebSocket(`ws://${hostname}:${port}/api${query}`, options);
    onTestFinished(() => socket.terminate());
    return once(socket, 'open').then(() => socket);
  };
  return { hostname, search, fetchPage, openSocket };
}

it('serves its page on loopback, under a strict policy, and only with the token', async () => {
  const { hostname, search, fetchPage } = await served();
  expect(hostname).toBe('127.0.0.1');
  expect((await fetchPage(`/${search}`)).headers['content-security-policy']).toContain(
    "default-src 'none'; script-src 'self';",
  );
  const statuses = await Promise.all([
    fetchPage('/'),
    fetchPage('/index.html?token=wrong'),
    fetchPage(`/${search}`, { Host: 'rebound.example' }),
    fetchPage(`/${search}`, { Origin: 'http://other.example' }),
    fetchPage(`/../cli.mjs${search}`),
    fetchPage('/..%2f..%2fvite.config.js'),
    fetchPage(`/${search}`, { Host: 'localhost:9' }),
  ]);
  expect(statuses.map(({ statusCode }) => statusCode)).toEqual([401, 401, 403, 403, 404, 404, 200]);
});

it('opens the API only to its own page, and validates what arrives', async () => {
  const { search, openSocket } = await served();
  await expect(openSocket('')).rejects.toThrow('401');
  await expect(openSocket(search, { origin: 'http://127.0.0.1:9' })).rejects.toThrow('403');
  const socket = await openSocket(search);
  socket.send('not a message');
  socket.send(encodeMessage({ type: 'call', id: 1, name: 'devices.add', input: { name: 7 } }));
  expect(decodeMessage((await once(socket, 'message'))[0])).toMatchObject({
    id: 1,
    error: { code: 'bad-usage', message: expect.stringContaining('"name"') },
  });
});

it('is what `wasmdock` falls back to without Electron, and it says so', async () => {
  const cli = wasmdock();
  cli.env.ELECTRON_OVERRIDE_DIST_PATH = cli.home;
  const running = cli.start();
  await running.waitFor(/wasmdock is at http:\/\/127\.0\.0\.1:\d+\/\?token=/);
  expect(await running.stop('SIGINT')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("Electron's binary is not installed"),
  });
});
