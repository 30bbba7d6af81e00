import { cpSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { sharedBrowser } from '../support/browser.ts';
import { launch, wasmdock } from '../support/cli.ts';
import { ROOT, tempFolder } from '../support/files.ts';
import { expectMainJob, expectMainJobInWindow } from '../support/main-job.ts';

const newPage = sharedBrowser();

async function succeed(cwd: string, command: string, ...args: string[]) {
  // What `npm test` tells its scripts would steer these too.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
  );
  const { code, stdout, stderr } = await launch(command, args, { cwd, env }).ended;
  expect(code, stdout + stderr).toBe(0);
}

/** Of the files as they are now, committed or not. */
async function gitUrl() {
  const folder = tempFolder();
  cpSync(ROOT, folder, {
    recursive: true,
    filter: (path) => !/^(\.git|node_modules|dist|release|test)$/.test(relative(ROOT, path)),
  });
  await succeed(folder, 'git', 'init');
  await succeed(folder, 'git', 'add', '.');
  await succeed(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-m',
    'All',
  );
  return `git+${pathToFileURL(folder)}`;
}

async function fromTarball(url: string) {
  const folder = tempFolder();
  await succeed(folder, 'npm', 'pack', '--prefer-offline', url);
  return [join(folder, readdirSync(folder)[0])];
}

it.each([
  ['a tarball', fromTarball],
  ['a git URL', (url) => ['--install-links', url]],
])('runs the main job from an empty folder, installed from %s', { timeout: 420_000 }, async (_, source) => {
  const prefix = tempFolder();
  await succeed(
    prefix,
    'npm',
    'install',
    '--global',
    '--prefer-offline',
    '--prefix',
    prefix,
    ...(await source(await gitUrl())),
  );
  const command = join(prefix, 'bin/wasmdock');
  await expectMainJob(wasmdock(command), join(prefix, 'lib/node_modules/wasmdock'));
  const page = await newPage();
  await page.goto((await wasmdock(command).serve()).url);
  await expectMainJobInWindow(page);
});
