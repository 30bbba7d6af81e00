import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DockError, hasCode } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { readUserFile, unreadable, writeAtomically } from './files.ts';

const HASH = /^[0-9a-f]{64}$/;

/** Gives what may be the contents of a kept file, from some other place. It may throw. */
export type Spare = () => Uint8Array;

export type BlobCondition = 'whole' | 'damaged' | 'missing';

export function sha256(contents: Uint8Array | string): string {
  return createHash('sha256').update(contents).digest('hex');
}

export function spareAt(path: string): Spare {
  return () => readUserFile(path, LIMITS.moduleBytes);
}

function attempt(read: Spare): Uint8Array | null {
  try {
    return read();
  } catch {
    return null;
  }
}

/**
 * Files named by the hash of their contents. What is read is checked against its name, and a good copy replaces a
 * damaged one. Any thread or process may use the same folder.
 */
export class Blobs {
  constructor(private readonly folder: string) {}

  pathOf(hash: string): string {
    return join(this.folder, hash);
  }

  hashes(): string[] {
    return this.names().filter((name) => HASH.test(name));
  }

  put(bytes: Uint8Array): string {
    const hash = sha256(bytes);
    const kept = attempt(spareAt(this.pathOf(hash)));
    if (!kept || Buffer.compare(kept, bytes) !== 0) writeAtomically(this.pathOf(hash), bytes);
    return hash;
  }

  /** `spares` are looked at only if the kept file is damaged or missing. `name` is what the user knows it by. */
  get(hash: string, name: string = 'a file', spares: Iterable<Spare> = []): Uint8Array {
    const path = this.pathOf(hash);
    const kept = attempt(spareAt(path));
    if (kept && sha256(kept) === hash) return kept;
    for (const spare of spares) {
      const bytes = attempt(spare);
      if (!bytes || sha256(bytes) !== hash) continue;
      this.heal(bytes);
      return bytes;
    }
    const whyUnread = existsSync(path) ? 'cannot be read' : 'is missing';
    const condition = kept ? 'is damaged' : whyUnread;
    throw new DockError(
      'store-unusable',
      `The kept copy of ${name} ${condition} (${path}).`,
      'Give wasmdock the original file again, or run `wasmdock doctor --repair` to look for another copy.',
    );
  }

  /** It reads the file as a stream, so that a large one holds nothing up. */
  async check(hash: string): Promise<BlobCondition> {
    const path = this.pathOf(hash);
    const digest = createHash('sha256');
    try {
      for await (const chunk of createReadStream(path)) digest.update(chunk);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EACCES') throw unreadable(path, error);
      return code === 'ENOENT' ? 'missing' : 'damaged';
    }
    return digest.digest('hex') === hash ? 'whole' : 'damaged';
  }

  keepOnly(hashes: readonly string[]): void {
    for (const name of this.names()) {
      if (!hashes.includes(name)) rmSync(join(this.folder, name), { force: true });
    }
  }

  private names(): string[] {
    return existsSync(this.folder) ? readdirSync(this.folder) : [];
  }

  /** The good copy is of use even where it cannot be kept. */
  private heal(bytes: Uint8Array): void {
    try {
      this.put(bytes);
    } catch (error) {
      if (!hasCode(error, 'file-unwritable')) throw error;
    }
  }
}
