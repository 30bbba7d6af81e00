import { appendFileSync, cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as realSleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CoreClient } from '../../main/core/host/client.ts';
import { tryLock } from '../../main/store/lock.ts';
import { wasmdock } from '../support/cli.ts';
import { ROOT, tempFile, tempFolder } from '../support/files.ts';

/** Holds a core back at its start, until its folder has a file named `go`. */
const HOLD_BACK = `
  const fs = require('node:fs');
  fs.writeFileSync('held', '');
  while (fs.existsSync('held') && !fs.existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`;

function newClient(home: string, onSlowStart?: () => void) {
  const client = new CoreClient(home, onSlowStart);
  onTestFinished(() => client.close());
  return client;
}

function beforeEachCore(script: string) {
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(tempFile('before.cjs', script))}`);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Starts `work`, and lets two minutes pass for it once a file has appeared. */
async function afterTwoMinutes<T>(work: () => Promise<T>, file: string) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'] });
  try {
    const outcome = work();
    outcome.catch(() => {});
    while (!existsSync(file)) await realSleep(20);
    vi.advanceTimersByTime(120_000);
    return { outcome };
  } finally {
    vi.useRealTimers();
  }
}

it('waits for a core that is alive and slow to start, and says so', async () => {
  const home = tempFolder();
  const onSlowStart = vi.fn();
  beforeEachCore(HOLD_BACK);
  const client = newClient(home, onSlowStart);
  const { outcome } = await afterTwoMinutes(() => client.call('crashes.list', {}), join(home, 'held'));
  writeFileSync(join(home, 'go'), '');
  expect(await outcome).toEqual({ crashes: [] });
  expect(onSlowStart).toHaveBeenCalledOnce();
});

it("waits as long for another front end's core, which has the lock and does not listen yet", async () => {
  const home = tempFolder();
  const release = tryLock(join(home, 'core.lock'));
  beforeEachCore("require('node:fs').appendFileSync('tries', '.')");
  const client = newClient(home);
  const { outcome } = await afterTwoMinutes(() => client.call('crashes.list', {}), join(home, 'tries'));
  await expect.poll(() => readFileSync(join(home, 'tries'), 'utf8').length).toBeGreaterThan(1);
  release();
  expect(await outcome).toEqual({ crashes: [] });
});

it('does not wait for a core that dies', async () => {
  beforeEachCore('process.exit(1)');
  await expect(newClient(tempFolder()).call('crashes.list', {})).rejects.toThrow('did not start');
});

it('stops waiting at Ctrl-C', async () => {
  // The lock outlasts the folder, so that the last core that was tried cannot take it.
  onTestFinished(() => release());
  const cli = wasmdock();
  const release = tryLock(join(cli.home, 'core.lock'));
  const command = cli.start('devices');
  await expect.poll(() => existsSync(join(cli.home, 'core.log'))).toBe(true);
  expect(await command.stop('SIGINT')).toMatchObject({ code: 1, stderr: expect.stringContaining('Cancelled') });
});

it('starts recording once a core of another build has ended', async () => {
  const product = tempFolder();
  cpSync(join(ROOT, 'dist'), join(product, 'dist'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(product, 'node_modules'));
  appendFileSync(join(product, 'dist/build-id'), '-another');
  const older = wasmdock(join(product, 'dist/wasmdock.cjs'));
  await older.json('sim', 'create', 'demo', '--platform', 'wamr');
  const watching = older.start('devices', '--watch');
  await watching.waitFor(/online/);

  const client = newClient(older.home);
  const quitting = new AbortController();
  onTestFinished(() => quitting.abort());
  const keeping = client.keepDevicesConnected(quitting.signal);
  await expect(client.call('devices.list', {})).rejects.toThrow('Another build');
  await watching.stop();
  const status = async () => (await client.call('devices.list', {})).devices[0].status;
  await expect.poll(status).toBe('online');
  quitting.abort();
  await keeping;
});
