import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { PLATFORM_SUPPORT } from '../../main/platforms/registry.ts';
import { createProject } from '../../main/projects/create.ts';
import { CAPABILITIES, PLATFORMS } from '../../shared/platforms/registry.ts';
import { typeErrorsIn } from '../support/compiler.ts';
import { ROOT, tempFile, tempFolder } from '../support/files.ts';

/** A file of the project, as an import names it. */
const source = (path: string) => JSON.stringify(join(ROOT, path));

it('does not compile with an entry, or a part of one, missing', async () => {
  const gaps = [
    ['typeof PLATFORM_SUPPORT', 'wamr'],
    ['typeof FIRMWARE', 'zephyr'],
    ['typeof CAPABILITIES.wamr', 'hasEvents'],
    ['typeof PLATFORM_SUPPORT.wamr', 'recognise'],
    ['typeof PLATFORM_SUPPORT.wamr', 'judge'],
    ['typeof PLATFORM_SUPPORT.wamr', 'project'],
    ['typeof PLATFORM_SUPPORT.wamr', 'loadDriver'],
    ['LoadedDriver', 'openClient'],
    ['LoadedDriver', 'manage'],
    ['LoadedDriver', 'step'],
  ];
  const code = `
    import { PLATFORM_SUPPORT } from ${source('main/platforms/registry.ts')};
    import { FIRMWARE } from ${source('main/simulator/platforms/registry.ts')};
    import { CAPABILITIES } from ${source('shared/platforms/registry.ts')};
    type LoadedDriver = Awaited<ReturnType<typeof PLATFORM_SUPPORT.wamr.loadDriver>>;
    ${gaps.map(([type, part], index) => `export const gap${index}: ${type} = {} as Omit<${type}, '${part}'>;`).join('\n')}
  `;
  const errors = await typeErrorsIn(tempFile('gaps.mts', code));
  const missing = [...errors.matchAll(/gaps\.mts.*error TS\d+: (?:Property '([\w-]+)' is missing)?/g)];
  expect(missing.map(([, part]) => part)).toEqual(gaps.map(([, part]) => part));
});

it('loads no driver until one is asked for', async () => {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['main/core/core.ts', 'main/platforms/prepare.ts'],
    outdir: 'unwritten',
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    write: false,
    metafile: true,
  });
  const loaded = new Set(['main/core/core.ts', 'main/platforms/prepare.ts']);
  for (const file of loaded) {
    const imports = metafile.inputs[file].imports.filter(
      ({ kind, external }) => kind !== 'dynamic-import' && !external,
    );
    for (const { path } of imports) loaded.add(path);
  }
  const isDriver = (file: string) => /^main\/platforms\/[^/]+\/driver\.ts$/.test(file);
  expect(Object.keys(metafile.inputs).filter(isDriver)).toHaveLength(PLATFORMS.length);
  expect([...loaded].filter(isDriver)).toEqual([]);
});

describe.each(PLATFORMS)('%s', (platform) => {
  const { hasEvents, hasPlatformCommands, hasBundles, languages } = CAPABILITIES[platform];

  it('has a driver that does what its capabilities say', async () => {
    const { openClient, manage, bundle } = await PLATFORM_SUPPORT[platform].loadDriver();
    const silentLink = { receive() {}, closed: new Promise(() => {}) };
    const { events, platformCommands } = manage({ client: openClient(silentLink, { kind: 'unix', path: '' }) });
    expect([events, platformCommands, bundle].map(Boolean)).toEqual([hasEvents, hasPlatformCommands, hasBundles]);
  });

  it.each(languages)('has the templates of a project in %s', (language) => {
    expect(createProject(tempFolder(), platform, language).files).toContain('scenario.yaml');
  });
});
