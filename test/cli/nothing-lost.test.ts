import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { launch, wasmdock } from '../support/cli.ts';
import { fixture, ROOT, tempFile } from '../support/files.ts';

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('');

it('leaves all of the database in its one file, and says which lines of a log are gone', async () => {
  const cli = wasmdock();
  writeFileSync(join(cli.home, 'core.lock'), 'left by a failing disk '.repeat(100));
  await cli.json('devices', 'add', 'bench', 'serial://COM3');
  await cli.pipe(
    lines(5000, (index) => `${index}\n`),
    'logs',
    '-',
    '-d',
    'bench',
    '--tail',
    '0',
  );
  const backup = wasmdock();
  copyFileSync(join(cli.home, 'wasmdock.db'), join(backup.home, 'wasmdock.db'));
  expect(await backup.run('logs', '-d', 'bench')).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringMatching(/^warning: 5,000 lines are missing from the stored log of bench\./),
  });
  expect(await backup.run('doctor')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^problem +Log of bench/m),
  });
  expect((await backup.run('doctor', '--repair')).stdout).toMatch(
    /^Marked the loss of 5,000 lines.*^ok +Stored data/ms,
  );
});

it('goes on printing a pipe when the data folder is deleted, and leaves the next core alone', async () => {
  const cli = wasmdock();
  const reading = cli.start('logs', '-');
  reading.child.stdin.write('one\n');
  await reading.waitFor(/one\n/);
  rmSync(cli.home, { recursive: true });
  reading.child.stdin.write('two\n');
  await reading.waitFor(/^one\ntwo\n$/);
  await reading.waitFor(/is not being stored.*was deleted or replaced/, 'stderr');

  const inHome = (...args) => launch(process.execPath, [join(ROOT, 'dist/wasmdock.cjs'), ...args], { env: cli.env });
  const next = inHome('logs', '-');
  next.child.stdin.write('three\n');
  await next.waitFor(/three/);
  reading.child.stdin.end();
  await reading.ended;
  expect(await inHome('crashes', 'list').ended).toMatchObject({ code: 0 });
});

describe('a result that cannot be written', () => {
  const inShell = (script, ...args) => {
    const { env, home } = wasmdock();
    const command = [process.execPath, join(ROOT, 'dist/wasmdock.cjs'), ...args];
    return launch('sh', ['-c', script, 'sh', ...command], { env, cwd: home }).ended;
  };
  const failure = {
    code: 1,
    stderr: expect.stringMatching(/^error: Standard output cannot be written.*\nhint: .*\n$/),
  };
  const trace = (name) => fixture('traces', 'c-O0-dwarf4-wamr', name);

  it.each([
    [['--version']],
    [['settings', '--json']],
    [['symbolicate', trace('trace.txt'), '--module', trace('module.wasm')]],
  ])('fails %j', async (args) => {
    expect(await inShell('"$@" > /dev/full', ...args)).toMatchObject(failure);
  });

  it('fails when the disk takes only a part of the last write', async () => {
    expect(await inShell('ulimit -f 1; "$@" > out', '--help')).toMatchObject(failure);
  });
});

it('lists every group of crashes, and counts those in a group that it does not name', async () => {
  const cli = wasmdock();
  const crash = (name) => `#00 ${name}\n\nException: unreachable\n`;
  const log = lines(510, (index) => crash(`f${index}`)) + lines(250, () => crash('same'));
  await cli.run('logs', tempFile('many.log', log), '--tail', '0');
  const { crashes } = await cli.json('crashes', 'list');
  expect(crashes).toHaveLength(511);
  expect((await cli.run('crashes', 'show', String(crashes[0].id))).stdout).toMatch(/Like it: .* and 239 more\n/);
});

it('ends a console’s command, and what that started, when the core is killed', async () => {
  const cli = wasmdock();
  const script = tempFile('probe.sh', `trap '' TERM; sleep 100 & echo "$PPID $$ $!"; wait`);
  const following = cli.start('logs', '--follow', '-d', `console+exec://sh ${script}`);
  const [core, ...started] = (await following.waitFor(/(\d+) (\d+) (\d+)/)).slice(1).map(Number);
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  expect(started.map(isRunning)).toEqual([true, true]);
  process.kill(core, 'SIGKILL');
  await expect.poll(() => started.map(isRunning)).toEqual([false, false]);
});
