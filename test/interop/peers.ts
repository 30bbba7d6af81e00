import { existsSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { WamrClient } from '../../main/protocols/wamr/client.ts';
import { openLink } from '../../main/transports/open.ts';
import { sleep } from '../../shared/async.ts';
import { launch } from '../support/cli.ts';
import { freePort, serveSockets, WAIT } from '../support/ports.ts';
import { drive } from '../support/simulator.ts';

/** A missing peer fails the test: nothing here skips. */
export function peer(variable: string) {
  const path = process.env[variable];
  if (!path || !existsSync(path)) throw new Error(`Set ${variable} to the path of that peer: see docs/testing.md.`);
  return path;
}

/** Starts a real device, and serves what it prints as a TCP console. */
export async function startDevice(variable: string, args: string[]) {
  // It never flushes its output unless that is forced.
  const device = launch('stdbuf', ['-oL', peer(variable), ...args]);
  onTestFinished(async () => void (await device.stop('SIGKILL')));
  const { port } = await serveSockets((socket) =>
    device.child.stdout.on('data', (text) => socket.writable && socket.write(text)),
  );
  await device.waitFor(/App Manager started/);
  // Another thread opens the link, and says nothing when it has.
  await sleep(200);
  return {
    console: `console+tcp://127.0.0.1:${port}`,
    text: () => device.output.stdout,
    type: (line) => device.child.stdin.write(`${line}\n`),
  };
}

export async function startListeningDevice(variable = 'WAMR_SIMPLE') {
  const port = await freePort();
  return {
    port,
    address: `wamr+tcp://127.0.0.1:${port}`,
    ...(await startDevice(variable, ['-s', '-p', String(port)])),
  };
}

export async function bootRealDevice(variable?: string) {
  const { port, text, type } = await startListeningDevice(variable);
  const client = new WamrClient(await openLink({ kind: 'tcp', host: '127.0.0.1', port }, WAIT));
  onTestFinished(() => client.close());
  return { ...drive(client, text), type };
}
