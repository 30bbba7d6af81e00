import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CRASHER_STACK, places } from '../../support/cli.ts';
import { example, ROOT } from '../../support/files.ts';
import { expectMainJob } from '../../support/main-job.ts';
import { expectReleasedDataWhole } from '../../support/released-data.ts';
import { npmCommand, PRODUCT, program } from './rig/windows.ts';

/** Binds a port and frees it again. It throws if the port is in use. */
async function bindBriefly(port: number) {
  const socket = createSocket('udp4');
  await once(socket.bind(port, '127.0.0.1'), 'listening');
  const bound = socket.address().port;
  await once(socket.close(), 'close');
  return bound;
}

it('installs an applet that answers, traps and is explained, and still has it all after a restart', async () => {
  const cli = npmCommand();
  await expectMainJob(cli, PRODUCT);
  await cli.json('applet', 'install', example('echo'));
  expect((await cli.run('applet', 'request', '/echo', '--data', '{"say": "hello"}')).stdout).toContain('hello');

  // Each command has had a core of its own, with a key of its own.
  const key = readFileSync(join(cli.home, 'core.key'), 'utf8');
  const { applets } = await cli.json('applet', 'list');
  expect(readFileSync(join(cli.home, 'core.key'), 'utf8')).not.toBe(key);
  expect(applets.map(({ name }) => name).sort()).toEqual(['crasher', 'echo']);
  expect(places((await cli.json('crashes', 'show', '1')).crash.trace)).toEqual(CRASHER_STACK);
  expect(readFileSync(join(cli.home, 'core.log'), 'utf8')).toBe('');
});

it.each([
  ['wasefire', '00000002'],
  ['zephyr', '2.0.0'],
])('updates the firmware of a %s device', async (platform, version) => {
  const cli = npmCommand();
  await cli.json('sim', 'create', 'demo', '--platform', platform);
  const { path } = await cli.json('firmware', 'example');
  await cli.json('firmware', 'update', path, '--yes');
  const { slots, history } = await cli.json('firmware', 'status');
  expect(slots.find((slot) => slot.running).version).toBe(version);
  expect(history).toMatchObject([{ to: version, outcome: 'done' }]);
});

it('runs a scenario', async () => {
  const cli = npmCommand();
  const scenario = join(ROOT, 'resources/examples/thermostat.yaml');
  const { code, stderr } = await cli.run('run', example('thermostat'), '--scenario', scenario, '--junit', 'out.xml');
  expect(code, stderr).toBe(0);
  expect(readFileSync(join(cli.home, 'out.xml'), 'utf8')).toMatch(/tests="[1-9]\d*" failures="0"/);
});

it('reads all of a data folder of release 0.1.0', () => expectReleasedDataWhole(npmCommand()));

it('repairs a damaged database that the core has had open', async () => {
  const cli = npmCommand();
  await cli.json('devices', 'add', 'bench', 'console+tcp://127.0.0.1:1');
  const path = join(cli.home, 'wasmdock.db');
  // The third page is an index of the settings.
  writeFileSync(path, readFileSync(path).fill(0, 2 * 4096, 3 * 4096));
  expect((await cli.run('doctor', '--repair')).stdout).toMatch(
    /^Rebuilt the database with 1 device.*^ok +Stored data/ms,
  );
});

it('returns from the last command only when the core has ended and its ports are free', async () => {
  const cli = npmCommand();
  const port = await bindBriefly(0);
  await cli.json('devices', 'add', 'board', `syslog+udp://127.0.0.1:${port}`);
  cli.env.NODE_OPTIONS = `--require ${JSON.stringify(program('slow-ending'))}`;
  const watching = cli.start('devices', '--watch');
  await watching.waitFor(/online/);
  await expect(bindBriefly(port)).rejects.toThrow('EADDRINUSE');

  expect((await watching.stop()).code).toBe(0);
  expect(existsSync(join(cli.home, 'ended'))).toBe(true);
  expect(await bindBriefly(port)).toBe(port);
});
