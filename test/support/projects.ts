import { join } from 'node:path';
import { expect } from 'vitest';
import { launch, places, wasmdock } from './cli.ts';
import { jsonLines } from './consoles.ts';
import { lineOf } from './files.ts';

const SOURCES = { assemblyscript: 'main.ts', c: 'main.c', rust: 'src/lib.rs' };

/** Makes a project, and runs the commands that `new` gives. Returns the module that it built. */
export async function expectWorkingProject(platform: string, language: keyof typeof SOURCES) {
  const cli = wasmdock();
  const { folder, module, commands } = await cli.json(
    'new',
    'My Ápplet (2)',
    '--platform',
    platform,
    '--lang',
    language,
  );
  const env = { ...cli.env, npm_config_prefer_offline: 'true', npm_config_local_prefix: undefined };
  const built = await launch('sh', ['-c', commands[0]], { cwd: folder, env }).ended;
  expect(built.code, built.stdout + built.stderr).toBe(0);
  expect(
    await cli.json('inspect', join(folder, module), ...(platform === 'wasefire' ? ['--board', 'nordic'] : [])),
  ).toMatchObject({
    fileName: 'my-applet-2.wasm',
    platform,
    findings: [],
  });

  const run = (command) =>
    cli.run(
      ...command
        .split(' ')
        .slice(1)
        .map((word) => (word.includes('.') ? join(folder, word) : word)),
      '--json',
    );
  const passing = await run(commands[1]);
  const crashing = await run(commands[2]);
  expect([passing.code, crashing.code], passing.stdout).toEqual([0, 4]);
  const line = lineOf(join(folder, SOURCES[language]), platform === 'embedded-wasm' ? '/ degrees' : '/ people');
  const { crash } = jsonLines(crashing.stdout).find(({ kind }) => kind === 'crash');
  expect(places(crash.trace).join('\n')).toMatch(`${SOURCES[language].split('/').at(-1)}:${line}`);
  return join(folder, module);
}
