import { cpSync, existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { unwritable } from './files.ts';
import { layoutOf } from './paths.ts';

/** Where one repair keeps the originals of what it changes, under the names that they had in the data folder. */
export class SetAside {
  /** Null until something has been kept. */
  folder: string | null = null;

  constructor(private readonly home: string) {}

  /** Copies a file or a folder, if it is there. It throws if it cannot, so that the original is not changed then. */
  keep(path: string): void {
    if (!existsSync(path)) return;
    const root = layoutOf(this.home).setAside;
    try {
      mkdirSync(root, { recursive: true, mode: 0o700 });
      const day = new Date().toISOString().slice(0, 10);
      this.folder ??= mkdtempSync(join(root, `${day}-`));
      const copy = join(this.folder, relative(this.home, path));
      mkdirSync(dirname(copy), { recursive: true });
      cpSync(path, copy, { recursive: true, force: false, preserveTimestamps: true });
    } catch (error) {
      throw unwritable(root, error);
    }
  }
}
