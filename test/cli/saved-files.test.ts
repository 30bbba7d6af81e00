import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { example, tempFile } from '../support/files.ts';
import { firmwareFixture } from '../support/firmware.ts';

const latin1 = (text) => Buffer.from(text, 'latin1');

it('reads a scenario and an extension by --encoding, or by the setting with no core', async () => {
  const cli = wasmdock();
  const scenario = tempFile('s.yaml', latin1('name: très\nsteps:\n  - advance: 1s500ms\n'));
  const extension = join(cli.home, 'e.mjs');
  writeFileSync(join(cli.home, 'word.mjs'), "export const word = 'très';");
  writeFileSync(
    extension,
    latin1("import { word } from './word.mjs';\nif (word !== 'très') throw 1;\nexport default () => {};"),
  );
  const run = ['run', example('echo'), '--scenario', scenario];
  expect((await cli.failure(2, ...run)).message).toMatch('s.yaml:1: It is not UTF-8');
  expect((await cli.run(...run, '--extension', extension, '--encoding', 'cp1252')).stderr).toMatch('très passed');
  expect((await cli.json('settings', 'set', 'encoding', '1250')).encoding).toBe('windows-1250');
  expect((await cli.run(...run)).stderr).toMatch('trčs passed');
});

it('prints a gzipped log from a pipe, and says that it is cut off', async () => {
  const packed = gzipSync('2026-03-01 14:29:00 early\n2026-03-01 14:31:00 Höhe=21,5\n').subarray(0, -3);
  const { code, stdout, stderr } = await wasmdock().pipe(packed, 'logs', '-', '--format', 'values');
  expect({ code, stderr }).toEqual({
    code: 0,
    stderr: expect.stringMatching('Standard input is a gzip file that is cut'),
  });
  expect(stdout).toMatch('"Höhe",21.5');
});

it('trusts both keys of a file, and refuses a day that does not exist', async () => {
  const cli = wasmdock();
  const both = Buffer.concat(['ed25519', 'rsa-2048'].map((kind) => firmwareFixture(`${kind}.pub.pem`).bytes));
  const { keys, added } = await cli.json('firmware', 'keys', 'add', tempFile('both.pem', both));
  expect(keys).toEqual([
    { id: added[0], kind: 'ed25519' },
    { id: added[1], kind: 'rsa' },
  ]);
  expect((await cli.failure(2, 'logs', '--since', '2026-02-30')).message).toMatch('no day 30');
});
