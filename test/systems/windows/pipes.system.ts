import { createHash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { newPipeKey, pipePath } from '../../../main/system/private-pipe.ts';
import { encodeMessage } from '../../../shared/rpc/wire.ts';
import { example, tempFile, tempFolder } from '../../support/files.ts';
import { lockedPackage, windowsNode } from './rig/packages.ts';
import { WITH_VISUAL_CPP_RUNTIME } from './rig/prefix.ts';
import { npmCommand, onWindows, PRODUCT, program, startProgram } from './rig/windows.ts';

/** The pipe of a core that has ended, as its data folder names it. */
function lastPipeOf(cli) {
  const key = newPipeKey();
  writeFileSync(join(cli.home, 'core.key'), key);
  return pipePath(key);
}

/** As release 0.1.0 names the core's pipe. */
function releasedPipeOf(cli) {
  const folder = `Z:${cli.home.replaceAll('/', '\\')}`;
  return `\\\\.\\pipe\\wasmdock-${createHash('sha256').update(`${folder}\0core`).digest('hex').slice(0, 20)}`;
}

/** A core's first message, in hex. */
function greetingOf(build: string) {
  const body = Buffer.from(encodeMessage(`wasmdock ${build}`));
  return body.length.toString(16).padStart(8, '0') + body.toString('hex');
}

it("tells nothing to a program that opens the core's or a simulated device's pipe", async () => {
  const cli = npmCommand();
  await cli.json('sim', 'create', 'demo', '--platform', 'wamr');
  cli.env.PIPE_NAMES = tempFile('names', '');
  cli.env.NODE_OPTIONS = `--require ${JSON.stringify(program('pipe-names'))}`;
  await cli.start('devices', '--watch').waitFor(/online/);
  const pipes = readFileSync(cli.env.PIPE_NAMES, 'utf8').trim().split('\n');
  const reader = startProgram('pipe-reader', ...pipes);
  await reader.waitFor(/connected/);

  await cli.json('applet', 'install', example('crasher'));
  expect((await cli.run('logs')).stdout).toContain('crasher: ready');
  // The core's pipe, the applets' and the console's.
  expect((await reader.stop()).stdout).toBe('connected\n[0,0,0]\n');
});

it('leaves a pipe that the user names to its owner, and serves clients that know no password on it', async () => {
  const cli = npmCommand();
  const applets = pipePath(newPipeKey());
  const console = pipePath(newPipeKey());
  const pipes = ['--listen', `unix:${applets}`, '--console', `unix:${console}`];
  const device = cli.start('sim', 'start', '--platform', 'wamr', ...pipes);
  await device.waitFor(/listening on console/);
  for (const pipe of [applets, console]) {
    const { stdout } = await startProgram('pipe-rights', PRODUCT, pipe).ended;
    const trustees = [...stdout.matchAll(/;([\w-]+)\)/g)].map(([, trustee]) => trustee);
    // The system, administrators and the owner.
    expect(trustees, stdout).toEqual(['SY', 'BA', expect.stringMatching(/^(OW|S-1-3-4)$/)]);
  }
  await cli.json('applet', 'install', example('crasher'), '-d', `wamr+unix://${applets}`);
  await device.waitFor(/crasher: ready/);
});

it('starts, and sends no call, where other programs have taken the names that can be known', async () => {
  const cli = npmCommand();
  const greeting = greetingOf(readFileSync(join(PRODUCT, 'dist/build-id'), 'utf8'));
  const atLastName = startProgram('pipe-server', lastPipeOf(cli), greeting);
  const atFixedName = startProgram('pipe-server', releasedPipeOf(cli), greeting);
  await atLastName.waitFor(/listening/);
  await atFixedName.waitFor(/listening/);

  expect((await cli.json('devices', 'add', 'board', 'serial://COM3')).device.name).toBe('board');
  // Only the password of the core that has ended.
  expect((await atLastName.stop()).stdout).toMatch(/^listening\n[\da-f]{64}\n$/);
  expect((await atFixedName.stop()).stdout).toBe('listening\n');
});

it('says so when the running core may only be read, and takes no notice of such a pipe otherwise', async () => {
  const cli = npmCommand();
  await startProgram('read-only-pipe', PRODUCT, lastPipeOf(cli)).waitFor(/listening/);
  const sqlite = join(PRODUCT, 'node_modules/@photostructure/sqlite');
  const core = startProgram('hold-lock', sqlite, join(cli.home, 'core.lock'));
  await core.waitFor(/locked/);
  expect(await cli.failure(3, 'settings')).toMatchObject({
    code: 'no-permission',
    message: expect.stringContaining('runs as administrator'),
  });

  await core.stop();
  expect((await cli.json('settings')).editor).toBe('vscode');
});

it('is kept out by a core of release 0.1.0, and names it', async () => {
  const modules = join(tempFolder(), 'node_modules');
  for (const name of ['libsql', '@libsql/win32-x64-msvc', '@neon-rs/load', 'detect-libc'])
    cpSync(lockedPackage(`node_modules/${name}`), join(modules, name), { recursive: true });
  const cli = npmCommand();
  const released = onWindows(windowsNode(), program('hold-lock'));
  // That release ran only where the Visual C++ runtime was installed.
  released.env.WINEDLLOVERRIDES = WITH_VISUAL_CPP_RUNTIME;
  await released.start(join(modules, 'libsql'), join(cli.home, 'core.lock')).waitFor(/locked/);
  await startProgram('pipe-server', releasedPipeOf(cli), greetingOf('0.1.0')).waitFor(/listening/);
  expect((await cli.failure(1, 'settings')).message).toContain('Another build of wasmdock is running');
});
