import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Null if it has not been downloaded. Importing `electron` to ask would start a download with no time limit. */
export function findElectron(): string | null {
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('electron/package.json'));
    const override = process.env.ELECTRON_OVERRIDE_DIST_PATH;
    const pathFile = join(folder, 'path.txt');
    const executable = override && !existsSync(pathFile) ? 'electron' : readFileSync(pathFile, 'utf8').trim();
    const path = join(override || join(folder, 'dist'), executable);
    return existsSync(path) ? path : null;
  } catch {
    return null;
  }
}
