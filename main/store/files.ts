import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DockError, messageOf } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { TextFile } from '../../shared/schemas.ts';
import { decodeText } from '../../shared/text.ts';

const READ_PROBLEMS: Record<string, [problem: string, hint: string]> = {
  ENOENT: ['does not exist', 'Check the path.'],
  ENOTDIR: ['does not exist', 'Check the path.'],
  EISDIR: ['is a folder', 'Name a file inside it.'],
  EACCES: ['may not be read by you', 'Check its permissions.'],
};

export function unreadable(path: string, error: unknown): DockError {
  if (error instanceof DockError) return error;
  const [problem, hint] = READ_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? [
    `cannot be read (${messageOf(error)})`,
    'Check the path and the disk.',
  ];
  return new DockError('file-unreadable', `${path} ${problem}.`, hint);
}

export function unwritable(path: string, error: unknown): DockError {
  return new DockError(
    'file-unwritable',
    `${path} cannot be written (${messageOf(error)}).`,
    'Check that the disk has room, and that you may write there.',
  );
}

/** Reads a file that the user named. One beyond the limit is refused before it is read. */
export function readUserFile(path: string, limit: number): Uint8Array {
  try {
    const stats = statSync(path);
    // A device such as /dev/zero has no size to check, and no end.
    if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error('it is a device');
    checkSize(path, stats.size, limit);
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

export function readTextFile(path: string): TextFile {
  return { name: path, text: decodeText(readUserFile(path, LIMITS.textFileBytes)) };
}

/** Readers see the old contents or the new, never a part, even if the writer is killed. */
export function writeAtomically(path: string, contents: Uint8Array | string): void {
  const draft = `${path}.${process.pid}.draft`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, contents, { flush: true });
    renameSync(draft, path);
  } catch (error) {
    throw unwritable(path, error);
  }
}
