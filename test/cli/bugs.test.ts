import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { logBugsOf } from '../../main/store/bug-log.ts';
import { Database } from '../../main/store/database.ts';
import { DockError, onBug, toErrorData } from '../../shared/errors.ts';
import { wasmdock, withDemo } from '../support/cli.ts';
import { example, tempFolder } from '../support/files.ts';

it('writes down the stack of a TypeError in an operation, says where, and puts it in a report', async () => {
  const cli = wasmdock();
  await cli.json('devices', 'add', 'bench', 'serial://COM3');
  const database = Database.open(join(cli.home, 'wasmdock.db'));
  database.run(`UPDATE devices SET definition = '{"addresses": 7}'`);
  const log = join(cli.home, 'core.log');
  expect(await cli.failure(1, 'applet', 'list')).toMatchObject({
    code: 'internal',
    hint: expect.stringContaining(`its details are in ${log}`),
  });
  const entry = /Z wasmdock \S+, in the core \(applets\.list\): TypeError: .*\n +at \w+/;
  expect(readFileSync(log, 'utf8')).toMatch(entry);
  expect((await cli.json('doctor', '--report')).report).toMatch(entry);
});

it('records a slip behind an explained error with its cause, once, and no ordinary error', () => {
  const home = tempFolder();
  logBugsOf('a test', home);
  onTestFinished(() => onBug(() => null));
  const explained = (cause) => new DockError('file-unreadable', 'It cannot be read.', 'Check it.', { cause });
  const slip = explained(new Error('reading failed', { cause: new TypeError('x is undefined') }));
  const ofNode = Object.assign(new TypeError('Invalid URL'), { code: 'ERR_INVALID_URL' });
  writeFileSync(join(home, 'core.log'), 'an old line\n'.repeat(100_000));
  for (const error of [explained(ofNode), slip, slip]) expect(toErrorData(error).code).toBe('file-unreadable');
  const log = readFileSync(join(home, 'core.log'), 'utf8');
  expect(log.match(/in a test|x is undefined|Invalid URL/g)).toEqual(['in a test', 'x is undefined']);
  expect(log).toMatch(/^an old line\n/);
  expect(log.length).toBeLessThan(600_000);
});

it('leaves logs, sources, passwords and the user’s folder out of a report, unless asked', async () => {
  const cli = await withDemo();
  cli.env.HOME = cli.home;
  await cli.json('applet', 'install', example('crasher'));
  await cli.failure(3, 'applet', 'request', '/crash');
  await cli.json('devices', 'add', 'probe', 'console+exec://ssh lab --password hunter2');
  await cli.json('settings', 'symbol-servers', 'http://lab:hunter2@127.0.0.1:1');
  const logLine = 'crasher: attempt 1';
  const sourceLine = '19 |     __builtin_trap();';

  const { stdout: plain } = await cli.run('doctor', '--report');
  expect(plain).toMatch(/^demo: simulated wamr$.*console\+exec:\/\/ssh …/ms);
  expect(plain).toContain('Data folder: ~\n');
  for (const secret of [logLine, sourceLine, 'hunter2', cli.home]) expect(plain).not.toContain(secret);
  const { report: withLogs } = await cli.json('doctor', '--report', '--with-logs');
  expect([withLogs.includes(logLine), withLogs.includes(sourceLine)]).toEqual([true, false]);
  const { report: withSources } = await cli.json('doctor', '--report', '--with-sources');
  expect([withSources.includes(logLine), withSources.includes(sourceLine)]).toEqual([false, true]);
});

it('makes a report though the core does not start', async () => {
  const cli = wasmdock();
  mkdirSync(join(cli.home, 'core.lock'));
  expect((await cli.json('doctor', '--report')).report).toMatch(
    /^Node: \d+.*could not be gathered.*cannot be locked/ms,
  );
});
