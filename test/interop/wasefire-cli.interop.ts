import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { launch, wasmdock } from '../support/cli.ts';
import { example, fixture } from '../support/files.ts';
import { bootWasefire } from '../support/wasefire.ts';
import { peer } from './peers.ts';
import { recording, startRunner } from './wasefire-peers.ts';

/** The arguments, standard input, and what the CLI must print. */
const STEPS = [
  [['platform-info'], '', /applet: wasm/],
  [['applet-install', 'divider.wfb'], '', /^/],
  [['applet-install', 'divider.wfb', '--dry-run'], '', /^/],
  [['applet-metadata'], '', /name: divider\s+version: 0102/],
  [['applet-rpc'], '12/4', /^3$/],
  [['applet-exit-status'], '', /still running/],
  [['applet-rpc'], '12/0', /World:NotFound/],
  [['applet-exit-status'], '', /The applet trapped/],
  [['applet-reboot'], '', /^/],
  [['applet-rpc'], '9/1', /^9$/],
  [['platform-clear-store', '300'], '', /^/],
  [['applet-uninstall'], '', /^/],
  [['applet-exit-status'], '', /User:NotFound/],
  [['platform-reboot'], '', /^/],
];

async function bundled() {
  const cli = wasmdock();
  await cli.json('bundle', example('divider'), '--version', '0102');
  return cli.home;
}

function upstream(cwd: string, args: string[], input = '') {
  const running = launch(peer('WASEFIRE_CLI'), args, { cwd, env: { ...process.env, RUST_BACKTRACE: '0' } });
  running.child.stdin.end(input);
  return running.ended;
}

async function simulated(board: string) {
  const { client, endpoint } = await bootWasefire({ board, seed: 1 });
  await client.close();
  return endpoint;
}

it.each([
  ['real-host', async () => (await startRunner()).endpoint],
  ['simulated-host', () => simulated('host')],
  ['simulated-nordic', () => simulated('nordic')],
])('the real CLI manages the %s, as recorded', async (name, boot) => {
  const folder = await bundled();
  const { port, exchanges } = await recording(await boot());
  for (const [step, [args, input, printed]] of STEPS.entries()) {
    // It does not flush an RPC's answer to standard output, and at times exits without it.
    const answer = args[0] === 'applet-rpc' ? join(folder, `answer-${step}`) : null;
    const flags = ['--protocol', `tcp:127.0.0.1:${port}`, ...(answer ? ['--output', answer] : [])];
    const { code, stdout, stderr } = await upstream(folder, [...args, ...flags], input);
    const mustFail = /NotFound/.test(printed.source);
    expect(code, `${args} ${stderr}`).toBe(Number(mustFail));
    if (mustFail) expect(stderr).toMatch(printed);
    else expect(answer ? readFileSync(answer, 'utf8') : stdout).toMatch(printed);
  }
  await expect(`${exchanges.join('\n')}\n`).toMatchFileSnapshot(fixture(`wasefire/real-cli-${name}.txt`));
});

it('the real CLI reads our bundle, and reaches `sim start` on a Unix socket', async () => {
  const folder = await bundled();
  expect((await upstream(folder, ['bundle-info', 'divider.wfb'])).stdout).toMatch(/divider.*0102/s);
  const link = `unix:${join(folder, 'device')}`;
  const device = wasmdock().start('sim', 'start', '--platform', 'wasefire', '--listen', link);
  await device.waitFor(/listening on/);
  expect((await upstream(folder, ['applet-install', 'divider.wfb', '--protocol', link])).code).toBe(0);
  await device.waitFor(/divider: ready/);
});
