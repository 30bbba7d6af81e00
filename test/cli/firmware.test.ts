import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wasmdock, withDemo } from '../support/cli.ts';
import { example, fixture, ROOT, tempFile } from '../support/files.ts';
import { firmwareFor } from '../support/firmware.ts';
import { serialPort, serveSockets } from '../support/ports.ts';

const saved = ({ name, bytes }) => tempFile(name, bytes);
const running = async (cli, ...args) =>
  (await cli.json('firmware', 'status', ...args)).slots.find((slot) => slot.running).version;

test('the example, a dry run, --yes, and the history', async () => {
  const cli = await withDemo('wasefire');
  const { path } = await cli.json('firmware', 'example');
  const { stdout } = await cli.run('firmware', 'update', path, '--dry-run');
  expect(stdout).toMatch(/00000001 to 00000002[\s\S]*side B[\s\S]*side A[\s\S]*no checksum[\s\S]*Nothing was written/);
  expect((await cli.failure(2, 'firmware', 'update', path)).hint).toContain('--yes');
  expect(await running(cli)).toBe('00000001');
  await cli.json('firmware', 'update', path, '--yes');
  expect((await cli.run('firmware', 'status')).stdout).toMatch(/00000001 +00000002 +done +example-2.wfb/);
  expect((await cli.failure(1, 'firmware', 'finish', '--yes')).code).toBe('up-to-date');
});

test('trusted keys decide what is written', async () => {
  const cli = await withDemo('zephyr');
  const { keys } = await cli.json('firmware', 'keys', 'add', fixture('firmware/ed25519.pub.pem'));
  await cli.failure(1, 'firmware', 'update', fixture('firmware/rsa-2048.bin'), '--yes');
  await cli.json('firmware', 'update', fixture('firmware/ed25519.bin'), '--yes', '--no-confirm');
  expect((await cli.json('firmware', 'confirm')).slots[0]).toMatchObject({ version: '2.1.0.7', state: null });
  expect(await cli.json('firmware', 'keys', 'remove', keys[0].id)).toEqual({ keys: [] });
  expect(await cli.json('inspect', fixture('firmware/signed.hex'))).toMatchObject({
    platform: 'mcuboot',
    images: [{ version: '2.0.0', signature: 'ECDSA' }],
  });
});

test.for(['udp', 'serial'])('SMP over %s', async (link) => {
  const cli = wasmdock();
  const device = await cli.simStart('--platform', 'zephyr', '--smp', '127.0.0.1:0');
  const [udp] = await device.waitFor(/smp\+udp:\S+/);
  const address =
    link === 'udp' ? udp : `smp+serial://${(await serialPort(`tcp:${device.console.split('//')[1]}`)).path}`;
  await cli.json('devices', 'add', 'board', address);
  await cli.json('firmware', 'update', saved(firmwareFor('zephyr', 2)), '--yes');
  expect(await running(cli)).toBe('2.0.0');
  if (link === 'serial') expect((await cli.run('logs')).stdout).toContain('Booting Zephyr, firmware 2.0.0');
});

test('a rollout stops at a failure, and running it again finishes', async () => {
  const cli = wasmdock();
  const devices = ['a', 'b', 'c'].flatMap((name) => ['-d', name]);
  for (const name of 'abc') await cli.json('sim', 'create', name, '--platform', 'zephyr');
  await cli.json('sim', 'fault', 'bad-boot', '-d', 'b');
  const statuses = async (...args) => {
    const { code, stdout } = await cli.run(...args, ...devices, '--parallel', '1', '--json');
    return [code, ...JSON.parse(stdout.split('\n')[0]).results.map(({ status }) => status)];
  };
  const update = ['firmware', 'update', saved(firmwareFor('zephyr', 2)), '--yes'];
  expect(await statuses(...update)).toEqual([1, 'done', 'failed', 'skipped']);
  expect(await statuses(...update)).toEqual([0, 'up-to-date', 'done', 'done']);
  expect(await statuses('applet', 'install', example('echo'))).toEqual([0, 'done', 'done', 'done']);
  expect((await cli.failure(2, 'applet', 'list', ...devices)).message).toContain('one device');
});

test('after wasmdock is killed, it knows where the device stands and finishes', async () => {
  const cli = wasmdock();
  const device = await cli.simStart('--platform', 'wasefire');
  // Stops passing requests on in the middle of the second side, whose header then claims the new version.
  let budget = 200_000 + 50_000;
  const proxy = await serveSockets((near) => {
    const far = connect(Number(device.port), '127.0.0.1').on('error', () => {});
    near.on('data', (bytes) => {
      budget -= bytes.length;
      if (budget > 0) far.write(bytes);
    });
    near.on('close', () => far.destroy());
    far.pipe(near);
  });
  await cli.json('devices', 'add', 'board', `wasefire+tcp://127.0.0.1:${proxy.endpoint.port}`);
  const core = fork(join(ROOT, 'dist/core.cjs'), [cli.home], { execArgv: [] });
  await once(core, 'message');
  const update = cli.start('firmware', 'update', saved(firmwareFor('nordic', 2, { size: 200_000 })), '--yes');
  await expect.poll(() => budget).toBeLessThanOrEqual(0);
  core.kill('SIGKILL');
  await update.stop('SIGKILL');
  budget = Infinity;
  expect((await cli.run('firmware', 'status')).stderr).toContain('was interrupted while writing');
  const { plan } = await cli.json('firmware', 'finish', '--yes');
  expect(plan.steps).toEqual([expect.stringContaining('Write side A')]);
  expect((await cli.json('firmware', 'status')).unfinished).toBeNull();
});
