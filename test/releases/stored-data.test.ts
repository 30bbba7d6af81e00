import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tryLock } from '../../main/store/lock.ts';
import { launch, wasmdock } from '../support/cli.ts';
import { ROOT, tempFolder } from '../support/files.ts';
import { expectReleasedDataWhole } from '../support/released-data.ts';

/** How release 0.1.0 takes its lock, with the binding that it has. */
const RELEASED_LOCK = `
  const sqlite = new (require('libsql'))(process.argv[1]);
  sqlite.exec('PRAGMA busy_timeout = 100; BEGIN IMMEDIATE');
  console.log('locked');
  process.stdin.resume().on('end', () => sqlite.close());`;

it('reads all of a data folder of release 0.1.0, and finishes its update', async () => {
  const cli = wasmdock();
  await expectReleasedDataWhole(cli);
  const { checks } = await cli.run('doctor', '--json').then(({ stdout }) => JSON.parse(stdout));
  expect(checks).toContainEqual(expect.objectContaining({ subject: 'Stored data', status: 'ok' }));
});

it('is kept out by the lock of release 0.1.0, and keeps that release out', async () => {
  const path = join(tempFolder(), 'core.lock');
  const lockAsReleased = () => launch(process.execPath, ['-e', RELEASED_LOCK, path], { cwd: ROOT });
  const holder = lockAsReleased();
  await holder.waitFor(/locked/);
  expect(tryLock(path)).toBeNull();

  await holder.stop('SIGKILL');
  const release = tryLock(path);
  await lockAsReleased().waitFor(/SQLITE_BUSY/, 'stderr');
  release();
});
