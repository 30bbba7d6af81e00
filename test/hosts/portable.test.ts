import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { ROOT, tempFolder } from '../support/files.ts';
import { expectMainJob } from '../support/main-job.ts';

// These use no signal, pseudo-terminal or /proc, and so run on every system.
it('does the main job', () => expectMainJob(wasmdock(), ROOT));

it('shares one core between two spellings of the data folder', async () => {
  const one = wasmdock();
  const other = wasmdock();
  const link = join(tempFolder(), 'link');
  symlinkSync(one.home, link, 'junction');
  other.env.WASMDOCK_HOME = link;
  await one.json('sim', 'create', 'demo', '--platform', 'wamr');
  await one.start('devices', '--watch').waitFor(/online/);
  expect((await other.json('devices')).devices).toMatchObject([{ name: 'demo', status: 'online' }]);
});
