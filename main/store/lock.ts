import { accessSync, constants, truncateSync } from 'node:fs';
import { DockError, messageOf } from '../../shared/errors.ts';
import { loadSqlite } from '../system/native-modules.ts';
import { SQLITE, sqliteCodeOf } from './sqlite-errors.ts';

function lock(path: string): () => void {
  const { DatabaseSync } = loadSqlite();
  const sqlite = new DatabaseSync(path);
  try {
    // On a file that is read-only, SQLite would go on and take no lock.
    accessSync(path, constants.W_OK);
    // A journal on the disk would keep a full disk from being locked, and so from being read.
    sqlite.exec('PRAGMA busy_timeout = 100; PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    return () => sqlite.close();
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/** The file's contents mean nothing, so whatever has got into it is removed. */
function lockEmptied(path: string): () => void {
  try {
    return lock(path);
  } catch (error) {
    const code = sqliteCodeOf(error);
    if (code !== SQLITE.notADatabase && code !== SQLITE.corrupt) throw error;
    truncateSync(path);
    return lock(path);
  }
}

/**
 * Takes a lock between processes, and returns the function that releases it; null if another process holds it.
 * It is SQLite's file lock, which the system drops when its holder dies, so it cannot go stale. Every build of SQLite
 * locks the same bytes, so it also excludes a release that has another binding.
 */
export function tryLock(path: string): (() => void) | null {
  try {
    return lockEmptied(path);
  } catch (error) {
    if (sqliteCodeOf(error) === SQLITE.busy) return null;
    if (error instanceof DockError) throw error;
    const hint = 'Check that you may write to it and its folder, or set WASMDOCK_HOME to another folder.';
    throw new DockError('store-unusable', `${path} cannot be locked (${messageOf(error)}).`, hint, { cause: error });
  }
}
