import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outsideArchive } from '../../main/store/paths.ts';
import { CRASHER_STACK, launch, places, wasmdock } from '../support/cli.ts';
import { ROOT, tempFolder } from '../support/files.ts';

it('runs the core, its worker and a simulated device from a packaged app', { timeout: 300_000 }, async () => {
  // With a placeholder for Electron, packaging needs no download and still writes the real archive.
  const [electron, output] = [tempFolder(), tempFolder()];
  mkdirSync(join(electron, 'resources'));
  writeFileSync(join(electron, 'electron'), '');
  const args = [
    '--linux',
    '--x64',
    '--dir',
    '--publish',
    'never',
    `-c.electronDist=${electron}`,
    `-c.directories.output=${output}`,
  ];
  const env = { ...process.env, NO_UPDATE_NOTIFIER: '1' };
  const packing = await launch(process.execPath, ['node_modules/electron-builder/cli.js', ...args], { cwd: ROOT, env })
    .ended;
  expect(packing.code, packing.stdout + packing.stderr).toBe(0);

  const archive = join(output, 'linux-unpacked/resources/app.asar');
  expect(existsSync(archive)).toBe(true);
  const cli = wasmdock(`${archive}.unpacked/dist/wasmdock.cjs`);
  await cli.json('sim', 'create', 'demo', '--platform', 'wamr');
  await cli.json('applet', 'install', `${archive}.unpacked/resources/examples/crasher.wasm`);
  expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
  // Only serialport's native module can give this answer.
  expect((await cli.failure(3, 'applet', 'list', '-d', 'wamr+serial://missing')).message).toContain('no serial port');
  expect((await fetch((await cli.serve()).url)).status).toBe(200);
});

it('turns a path inside the archive into the real one beside it', () => {
  expect(outsideArchive('/opt/app/resources/app.asar')).toBe('/opt/app/resources/app.asar.unpacked');
  expect(outsideArchive('/home/me/wasmdock')).toBe('/home/me/wasmdock');
});
