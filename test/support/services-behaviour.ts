/** What the simulated Zephyr device and real servers must both do. Each function is given what `cliFor` returns. */
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { CoreClient } from '../../main/core/host/client.ts';
import { parseAddress } from '../../shared/address.ts';
import { CRASHER_STACK, places, wasmdock } from './cli.ts';
import { example, tempFile, tempFolder } from './files.ts';
import { smpHost } from './smp-host.ts';
import { CRASHER_TRACE } from './traces.ts';

/** A CLI whose only device is that one. */
export async function cliFor(address: string) {
  const cli = wasmdock();
  // It keeps the core running, which saves each command from starting one.
  const core = new CoreClient(cli.home);
  onTestFinished(() => core.close());
  await core.call('devices.add', { name: 'board', addresses: [address] });
  return { ...cli, address };
}

export async function copiesFiles(cli) {
  const folder = tempFolder();
  // The second is shorter, so what is left of the first would show.
  for (const size of [5000, 1500]) {
    const bytes = randomBytes(size);
    const copied = { path: '/lfs1/data.bin', size, checkedBy: 'sha256' };
    expect(await cli.json('files', 'upload', tempFile('data.bin', bytes), '/lfs1/')).toEqual({
      ...copied,
      module: null,
    });
    const file = join(folder, `${size}.bin`);
    expect(await cli.json('files', 'download', '/lfs1/data.bin', file)).toEqual({ ...copied, file });
    expect(readFileSync(file).equals(bytes)).toBe(true);
  }
}

export async function refusesBadFiles(cli) {
  const folder = tempFolder();
  const empty = tempFile('empty', '');
  const some = tempFile('some', 'text');
  const messageOf = async (...args: string[]) => (await cli.failure(1, 'files', ...args)).message;
  expect(await messageOf('download', '/lfs1/absent', folder)).toContain('no such file');
  expect(await messageOf('download', '/lfs1', folder)).toContain('is a folder');
  expect(readdirSync(folder)).toEqual([]);
  expect(await messageOf('upload', some, '/lfs1/absent/some')).toContain('no such mount point or folder');
  expect(await messageOf('upload', some, `/lfs1/${'a'.repeat(59)}`)).toContain('too long');

  expect(await cli.json('files', 'upload', empty, '/lfs1/')).toMatchObject({ size: 0, checkedBy: 'length' });
  await cli.json('files', 'download', '/lfs1/empty', folder);
  expect(existsSync(join(folder, 'empty'))).toBe(true);
  await cli.json('files', 'upload', some, '/lfs1/some');
  expect(await messageOf('upload', empty, '/lfs1/some')).toContain('does not replace a file with an empty one');
}

export async function keepsSymbols(cli) {
  const whole = readFileSync(example('crasher'));
  const { size, module } = await cli.json('files', 'upload', example('crasher'), '/lfs1/');
  expect(module).toEqual({ size: whole.length, hasLines: true });
  const { file } = await cli.json('files', 'download', '/lfs1/crasher.wasm', tempFolder());
  const sent = readFileSync(file);
  expect([sent.length, WebAssembly.validate(sent), sent.includes('.debug_info')]).toEqual([size, true, false]);
  const [trace] = (await cli.json('symbolicate', tempFile('trace.txt', CRASHER_TRACE), '-d', 'board')).traces;
  expect(trace.build).toMatchObject({ fileName: 'crasher.wasm', foundBy: 'installed' });
  expect(places(trace)).toEqual(CRASHER_STACK.slice(0, 2));
}

/** What the client's care is for, in bare requests. */
export async function hasFileQuirks({ address }) {
  const { read, write } = await smpHost(parseAddress(address).endpoint, { chunkBytes: 3 });
  const chunk = (name: string, off: number, text: string) =>
    write('file', { name, off, data: Buffer.from(text), ...(off === 0 && { len: 9 }) });
  const contents = async (name: string) => String(Buffer.from((await read('file', { name, off: 0 })).data));

  expect(await chunk('/lfs1/a', 0, 'abc')).toEqual({ off: 3 });
  expect(await chunk('/lfs1/a', 0, 'abc')).toEqual({ off: 6 });
  expect(await read('fileStatus', { name: '/lfs1/a' })).toEqual({ len: 0 });
  expect(await chunk('/lfs1/a', 3, 'def')).toEqual({ err: { group: 8, rc: 11 }, len: 6 });
  expect(await chunk('/lfs1/a', 6, 'ghi')).toEqual({ off: 9 });
  expect(await chunk('/lfs1/a', 6, 'ghi')).toEqual({ err: { group: 8, rc: 11 }, len: 9 });
  expect(await contents('/lfs1/a')).toBe('abcabcghi');
  expect(await read('fileHash', { name: '/lfs1/a' })).toEqual({ type: 'crc32', len: 9, output: 1486501182 });
  expect(await read('fileHash', { name: '/lfs1/a', type: 'md5' })).toEqual({ err: { group: 8, rc: 13 } });

  // Over a file that holds something, the same repeat leaves it short.
  await chunk('/lfs1/a', 0, 'abc');
  expect(await chunk('/lfs1/a', 0, 'abc')).toEqual({ off: 6 });
  expect(await chunk('/lfs1/a', 6, 'ghi')).toEqual({ off: 9 });
  expect(await contents('/lfs1/a')).toBe('abcghi');
  expect(await read('file', {})).toEqual({ rc: 3 });
  expect(await write('shell', {})).toEqual({ rc: 3 });
}

export async function runsShell(cli) {
  expect(await cli.json('shell', 'kernel', 'uptime')).toEqual({
    output: expect.stringMatching(/^Uptime: \d+ ms\n$/),
    status: 0,
  });
  expect(await cli.run('shell', 'nope')).toEqual({
    code: 1,
    stdout: 'nope: command not found\n',
    stderr: 'The command ended with status -8.\n',
  });
}

export async function refusesLongCommands(cli) {
  expect((await cli.failure(1, 'shell', 'x'.repeat(256))).hint).toContain('CONFIG_SHELL_CMD_BUFF_SIZE');
}

export async function showsTasks(cli) {
  const { tasks, hidden } = await cli.json('tasks');
  expect(tasks.map(({ id }) => id)).toHaveLength(tasks.at(-1).id + 1 - hidden);
  // The idle thread, and the one that is answering.
  expect(tasks).toContainEqual(expect.objectContaining({ priority: 15, state: 'ready' }));
  expect(tasks).toContainEqual(expect.objectContaining({ priority: 3, state: 'queued' }));
}

export async function showsStatistics(cli) {
  const group = { name: 'smp_svr_stats', counters: [{ name: 'ticks', value: expect.any(Number) }], problem: null };
  expect((await cli.json('stats')).groups).toContainEqual(group);
  expect((await cli.run('stats', group.name)).stdout).toMatch(/^GROUP +COUNTER +VALUE\nsmp_svr_stats +ticks +\d+\n$/);
  expect((await cli.failure(1, 'stats', 'nope')).hint).toContain('`wasmdock stats`');
}

/** The device swaps its slots, and `image` is firmware for it with version 2.0.0. */
export async function erasesAndResets(cli, image: Uint8Array, stage: (image: Uint8Array) => Promise<void>) {
  const slots = async () => (await cli.json('firmware', 'status')).slots.map(({ version, state }) => [version, state]);
  const [[old]] = await slots();
  expect((await cli.failure(2, 'firmware', 'erase', '--slot', '0', '--yes')).message).toContain('never erased');
  expect((await cli.failure(1, 'firmware', 'erase', '--image', '1', '--yes')).message).toContain(
    'has no slot 1 of image 1',
  );

  await stage(image);
  expect((await cli.failure(2, 'firmware', 'erase')).message).toContain('2.0.0 will not boot at the next reset');
  expect(await slots()).toContainEqual(['2.0.0', 'pending']);
  expect(await cli.json('firmware', 'erase', '--yes')).toMatchObject({ slot: 1, version: '2.0.0' });
  expect(await slots()).toEqual([[old, null]]);

  await stage(image);
  const booted = await cli.run('firmware', 'reset');
  expect(booted).toMatchObject({ code: 0, stdout: 'board is back, and runs 2.0.0 on trial.\n' });
  expect(booted.stderr).toContain('2.0.0 is pending');
  expect((await cli.failure(1, 'firmware', 'erase', '--yes')).message).toContain('would go back to');
  const reverted = await cli.run('firmware', 'reset');
  expect(reverted).toMatchObject({ code: 0, stdout: `board is back, and runs ${old}.\n` });
  expect(reverted.stderr).toContain(`2.0.0 is on trial. At this reset, ${old} comes back`);
}

export async function entersRecovery(cli) {
  expect(await cli.json('firmware', 'reset', '--recovery')).toMatchObject({ isInRecovery: true, isAcknowledged: true });
  expect((await cli.failure(1, 'firmware', 'erase', '--yes')).message).toContain('is in recovery');
  expect((await cli.failure(1, 'shell', 'help')).hint).toContain('in recovery');
  expect(await cli.json('firmware', 'reset', '--recovery')).toMatchObject({ isInRecovery: true });
  expect(await cli.json('firmware', 'reset')).toMatchObject({ isInRecovery: false, isAcknowledged: true });
  expect((await cli.json('shell', 'kernel version')).output).toContain('Zephyr version');
}
