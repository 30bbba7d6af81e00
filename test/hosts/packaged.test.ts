import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listPackage } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { outsideArchive } from '../../main/store/paths.ts';
import afterPack from '../../resources/installers/after-pack.mjs';
import { launch, wasmdock } from '../support/cli.ts';
import { ROOT, tempFolder } from '../support/files.ts';
import { expectMainJob } from '../support/main-job.ts';

/** It acts as Node when told to, and has Electron's marker with a version, a count and that many fuses behind it. */
const PLACEHOLDER = `#!/bin/sh
[ "$ELECTRON_RUN_AS_NODE" = 1 ] && exec '${process.execPath}' "$@"
# dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX\x01\x0810110001
`;

it('packs an app whose own command runs the main job', { timeout: 300_000 }, async () => {
  // With a placeholder for Electron, packaging needs no download and still writes the real archive.
  const electron = tempFolder();
  const output = tempFolder();
  mkdirSync(join(electron, 'resources'));
  writeFileSync(join(electron, 'electron'), PLACEHOLDER, { mode: 0o755 });
  const args = ['--linux', '--x64', '--dir', `-c.electronDist=${electron}`, `-c.directories.output=${output}`];
  const env = { ...process.env, NO_UPDATE_NOTIFIER: '1' };
  const packing = await launch(process.execPath, ['node_modules/electron-builder/cli.js', ...args], { cwd: ROOT, env })
    .ended;
  expect(packing.code, packing.stdout + packing.stderr).toBe(0);

  const app = join(output, 'linux-unpacked');
  const archive = join(app, 'resources/app.asar');
  const files = listPackage(archive, { isPack: false });
  expect(files).toEqual(
    expect.arrayContaining([
      '/package.json',
      '/dist/desktop.mjs',
      '/dist/preload.cjs',
      '/dist/renderer/index.html',
      '/resources/icons/wasmdock.png',
    ]),
  );
  expect(
    files.filter((path) => /^\/(main|test|docs|node_modules\/(electron|react|vite|libsql))(\/|$)/.test(path)),
  ).toEqual([]);
  const native = files.filter((path) => path.endsWith('.node'));
  for (const name of ['serialport', 'usb', 'koffi', 'sqlite'])
    expect(
      native.some((path) => path.includes(name) && existsSync(`${archive}.unpacked${path}`)),
      name,
    ).toBe(true);

  const loading = ['usb', 'koffi'].map((name) => `require(${JSON.stringify(name)});`).join('');
  const loaded = await launch(process.execPath, ['-e', loading], { cwd: `${archive}.unpacked` }).ended;
  expect(loaded.code, loaded.stderr).toBe(0);

  const wire = await getCurrentFuseWire(join(app, 'wasmdock-desktop'));
  const enabled = Object.keys(wire).filter((fuse) => wire[fuse] === '1'.charCodeAt(0));
  expect(enabled.map((fuse) => FuseV1Options[fuse])).toEqual([
    'RunAsNode',
    'EnableEmbeddedAsarIntegrityValidation',
    'OnlyLoadAppFromAsar',
  ]);

  const command = join(tempFolder(), 'wasmdock');
  symlinkSync(join(app, 'resources/bin/wasmdock'), command);
  const cli = wasmdock(command);
  await expectMainJob(cli, `${archive}.unpacked`);
  expect((await fetch((await cli.serve()).url)).status).toBe(200);
});

it('names only files that exist for the installers', () => {
  const { icon, deb, nsis } = parse(readFileSync(join(ROOT, 'electron-builder.yml'), 'utf8'));
  const paths = [icon, nsis.include, ...deb.fpm.map((pair) => pair.split('=')[0])];
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

it('gives the AppImage a runtime that needs no libfuse2', () => {
  // electron-builder takes the old runtime for a missing version and for 0.0.0.
  expect(parse(readFileSync(join(ROOT, 'electron-builder.yml'), 'utf8')).toolsets.appimage).toMatch(/^1\./);
});

it('refuses to pack for Windows on another system, whose Node would be no use there', () => {
  const context = { electronPlatformName: 'win32', arch: 1, appOutDir: tempFolder() };
  expect(() => afterPack(context)).toThrow('The app for Windows on x64 holds the Node that packs it.');
});

it('turns a path inside the archive into the real one beside it', () => {
  expect(outsideArchive('/opt/app/resources/app.asar')).toBe('/opt/app/resources/app.asar.unpacked');
  expect(outsideArchive('/home/me/wasmdock')).toBe('/home/me/wasmdock');
});
