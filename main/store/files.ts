import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DockError, messageOf } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { TextFile } from '../../shared/schemas.ts';
import { decodeFile } from '../../shared/text.ts';
import { realPath } from '../system/real-path.ts';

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
  return new DockError('file-unreadable', `${path} ${problem}.`, hint, { cause: error });
}

export function unwritable(path: string, error: unknown): DockError {
  return new DockError(
    'file-unwritable',
    `${path} cannot be written (${messageOf(error)}).`,
    'Check that the disk has room, and that you may write there.',
    { cause: error },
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
  return { name: path, text: decodeFile(path, readUserFile(path, LIMITS.textFileBytes)) };
}

const REPLACE_RETRY_MS = 20;

function sleepSync(ms: number): void {
  const neverNotified = new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(neverNotified, 0, 0, ms);
}

/** On Windows, a virus scanner that has a file open for a moment keeps it from being replaced. */
function replace(draft: string, path: string, tries: number = process.platform === 'win32' ? 10 : 1): void {
  try {
    renameSync(draft, path);
  } catch (error) {
    if (tries <= 1) throw error;
    sleepSync(REPLACE_RETRY_MS);
    replace(draft, path, tries - 1);
  }
}

/** Readers see the old contents or the new, never a part, even if the writer is killed. A link or a pipe stays one. */
export function writeAtomically(path: string, contents: Uint8Array | string): void {
  let draft: string | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      writeFileSync(path, contents);
      return;
    }
    draft = `${realPath(path)}.${process.pid}.draft`;
    writeFileSync(draft, contents, { flush: true });
    replace(draft, realPath(path));
  } catch (error) {
    if (draft && existsSync(draft)) rmSync(draft);
    throw unwritable(path, error);
  }
}
