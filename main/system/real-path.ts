import { existsSync, realpathSync } from 'node:fs';

/** Without links, and in the letter case that the disk has. A path that does not exist stays as it is. */
export function realPath(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}
