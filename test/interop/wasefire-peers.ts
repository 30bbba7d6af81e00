import { onTestFinished } from 'vitest';
import { launch } from '../support/cli.ts';
import { tempFolder } from '../support/files.ts';
import { freePort } from '../support/ports.ts';
import { driveWasefire, rawConnection, scriptedWasefire } from '../support/wasefire.ts';
import { peer } from './peers.ts';

/** Left to itself, the runner would choose USB/IP and call sudo. */
export async function startRunner(folder = tempFolder(), port?: number) {
  port ??= await freePort();
  const args = [folder, '--protocol', 'tcp', '--tcp-addr', `127.0.0.1:${port}`];
  const runner = launch(peer('WASEFIRE_HOST'), args, { env: { ...process.env, RUST_BACKTRACE: '0' } });
  onTestFinished(async () => void (await runner.stop('SIGKILL')));
  await runner.waitFor(/Host platform running/);
  return {
    ...runner,
    folder,
    port,
    endpoint: { kind: 'tcp', host: '127.0.0.1', port },
    address: `wasefire+tcp://127.0.0.1:${port}`,
  };
}

export async function bootRunner() {
  const { endpoint, output } = await startRunner();
  return driveWasefire(endpoint, () => output.stdout);
}

/** Stands between a client and a device. Polls that found nothing yet are left out, since their number varies. */
export async function recording(endpoint) {
  const send = await rawConnection(endpoint);
  const exchanges: string[] = [];
  const proxy = await scriptedWasefire(async (request) => {
    const response = await send(request);
    if (request !== '02' || response !== '0000') exchanges.push(`${request} ${response ?? 'closed'}`);
    return response;
  });
  return { ...proxy, exchanges };
}
