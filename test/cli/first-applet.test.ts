import {
  closeSync,
  copyFileSync,
  existsSync,
  lstatSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { WasmModule } from '../../main/wasm/module.ts';
import { sleep } from '../../shared/async.ts';
import { launch, wasmdock, withDemo } from '../support/cli.ts';
import { jsonLines } from '../support/consoles.ts';
import { example, ROOT, tempFile, tempFolder } from '../support/files.ts';
import { expectWorkingProject } from '../support/projects.ts';

describe('new', () => {
  it.each(['wasefire', 'wamr', 'embedded-wasm'])(
    'goes from nothing to a decoded crash on %s',
    { timeout: 240_000 },
    async (platform) => {
      await expectWorkingProject(platform, 'assemblyscript');
    },
  );

  it('writes nothing into a folder that is in use, or for a language that a platform lacks', async () => {
    const cli = wasmdock();
    const path = tempFile('main.ts', 'mine');
    expect((await cli.failure(1, 'new', join(path, '..'))).message).toMatch('is not an empty folder');
    expect((await cli.failure(2, 'new', 'app', '--platform', 'wamr', '--lang', 'rust')).message).toBe(
      'There is no Rust project for WAMR.',
    );
    expect([readFileSync(path, 'utf8'), existsSync(join(cli.home, 'app'))]).toEqual(['mine', false]);
  });
});

describe('install --watch', () => {
  async function watching() {
    const cli = await withDemo();
    const path = tempFile('app.wasm', readFileSync(example('echo')));
    const watch = cli.start('applet', 'install', path, '--watch', '--json');
    const kinds = () => jsonLines(watch.output.stdout).map(({ kind }) => kind);
    await expect.poll(kinds).toEqual(['installed']);
    return { cli, path, watch, kinds };
  }

  it('installs each rebuild, keeps the last good one through a bad one, and prints crashes', async () => {
    const { cli, path, watch, kinds } = await watching();
    writeFileSync(path, readFileSync(example('crasher')).subarray(0, 999));
    await expect.poll(kinds).toEqual(['installed', 'failed']);
    expect((await cli.json('applet', 'request', '/echo')).ok).toBe(true);
    copyFileSync(example('crasher'), path);
    await expect.poll(kinds).toEqual(['installed', 'failed', 'installed']);
    await cli.failure(3, 'applet', 'request', '/crash');
    await watch.waitFor(/"kind":"crash".*settle_bill/);
    expect((await watch.stop('SIGINT')).code).toBe(0);
  });

  it('waits for a writer that pauses where the file is already a valid module', async () => {
    const { path, watch, kinds } = await watching();
    const bytes = readFileSync(example('crasher'));
    const { end } = new WasmModule(bytes).sections.find(({ kind }) => kind === 'code');
    const file = openSync(path, 'w');
    writeSync(file, bytes.subarray(0, end));
    await sleep(1500);
    writeSync(file, bytes.subarray(end));
    closeSync(file);
    await expect.poll(kinds).toEqual(['installed', 'installed']);
    expect(jsonLines(watch.output.stdout)[1].report.size).toBe(bytes.length);
  });

  it('names a file that is not there', async () => {
    expect((await (await withDemo()).failure(2, 'applet', 'install', 'none.wasm', '--watch')).message).toMatch(
      'does not exist',
    );
  });
});

it('writes through a link, and leaves it one', async () => {
  const target = tempFile('old.wfb', '');
  const link = join(tempFolder(), 'link.wfb');
  symlinkSync(target, link);
  await wasmdock().json('bundle', example('blink'), '-o', link);
  expect([lstatSync(link).isSymbolicLink(), readFileSync(target).length > 100]).toEqual([true, true]);
});

it('completes commands, flags, choices and devices in bash', async () => {
  const cli = await withDemo();
  const bin = tempFolder();
  await cli.json('sim', 'create', 'desk lamp', '--platform', 'wamr');
  symlinkSync(join(ROOT, 'dist/wasmdock.cjs'), join(bin, 'wasmdock'));
  const offers = async (line) => {
    const script = `eval "$(wasmdock completion bash)"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _wasmdock; echo "\${COMPREPLY[*]}"`;
    const env = { ...cli.env, PATH: bin + delimiter + cli.env.PATH };
    return (
      await launch('bash', ['-c', script, 'bash', 'wasmdock', ...line.split(/(?<!\\|"desk) /)], { env }).ended
    ).stdout.trim();
  };
  const lines = [
    'ap',
    'applet un',
    '-d demo applet install a.wasm --wat',
    'new x --lang ',
    'logs -d de',
    'logs -d desk\\ l',
    'logs --device = "desk l',
    'applet install ',
    'completion z',
  ];
  expect(await Promise.all(lines.map(offers))).toEqual([
    'applet',
    'uninstall unsubscribe',
    '--watch --watchdog',
    'assemblyscript c rust',
    'demo desk\\ lamp',
    'desk\\ lamp',
    'desk lamp',
    '',
    'zsh',
  ]);
});
