import { copyFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { expect, it, onTestFinished } from 'vitest';
import { launch, wasmdock } from '../support/cli.ts';
import { fixture, tempFile, tempFolder } from '../support/files.ts';
import { serveSockets } from '../support/ports.ts';
import { buildOf, expectFrames } from '../support/traces.ts';
import { peer } from './peers.ts';

const CASE = 'native-arm-zephyr';

it('decodes a stripped firmware’s fault with symbols from the real debuginfod, and then from the cache', async () => {
  const folder = tempFolder();
  const cli = wasmdock();
  copyFileSync(buildOf(CASE), join(folder, 'motor.elf'));
  // It listens on every interface, so it gets a network of its own, and is reached through a Unix socket.
  const script = 'ip link set lo up; socat UNIX-LISTEN:socket,fork TCP:127.0.0.1:8002 & "$0" -F -d :memory: .';
  const server = launch('unshare', ['-rnp', '--kill-child', 'sh', '-c', script, peer('DEBUGINFOD')], { cwd: folder });
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  const { port } = await serveSockets((socket) => pipeline(socket, connect(join(folder, 'socket')), socket, () => {}));
  cli.env.DEBUGINFOD_URLS = `http://127.0.0.1:${port}`;
  const metrics = () => fetch(`${cli.env.DEBUGINFOD_URLS}/metrics`).then((response) => response.text());
  await expect.poll(metrics).toMatch(/^found_debuginfo_total\S* 1/m);

  const stripped = tempFile('firmware.elf', '');
  copyFileSync(fixture('symbols/stripped.elf'), stripped);
  const decode = async () =>
    (await cli.json('symbolicate', fixture('traces', CASE, 'trace.txt'), '--module', stripped)).traces[0];
  expectFrames(await decode(), CASE);
  await server.stop('SIGKILL');
  expectFrames(await decode(), CASE);
});
