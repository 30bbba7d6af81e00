import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const fixture = (...parts: string[]) => join(ROOT, 'test/fixtures', ...parts);
export const example = (name: string) => join(ROOT, 'resources/examples', `${name}.wasm`);
export const testApplet = (name: string) => fixture('applets', `${name}.wasm`);
export const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

/** A folder that lasts until the test ends. */
export function tempFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wasmdock-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function tempFile(name: string, contents: Uint8Array | string) {
  const path = join(tempFolder(), name);
  writeFileSync(path, contents);
  return path;
}

/** The number of the line of a source file that holds a marker. */
export function lineOf(path: string, marker: string) {
  const index = readFileSync(path, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(marker));
  if (index < 0) throw new Error(`${path} has no "${marker}"`);
  return index + 1;
}
