import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../../shared/limits.ts';
import { readUserFile, writeAtomically } from './files.ts';

export function sha256(contents: Uint8Array | string): string {
  return createHash('sha256').update(contents).digest('hex');
}

/** Files named by the hash of their contents. Any thread or process may use the same folder. */
export class Blobs {
  constructor(private readonly folder: string) {}

  put(bytes: Uint8Array): string {
    const hash = sha256(bytes);
    const path = join(this.folder, hash);
    if (!existsSync(path)) writeAtomically(path, bytes);
    return hash;
  }

  get(hash: string): Uint8Array {
    return readUserFile(join(this.folder, hash), LIMITS.moduleBytes);
  }

  keepOnly(hashes: readonly string[]): void {
    for (const name of existsSync(this.folder) ? readdirSync(this.folder) : []) {
      if (!hashes.includes(name)) rmSync(join(this.folder, name), { force: true });
    }
  }
}
