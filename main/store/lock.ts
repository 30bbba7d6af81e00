import Sqlite from 'libsql';

/**
 * Takes a lock between processes, and returns the function that releases it; null if another process holds it.
 * It is SQLite's file lock, which the system drops when its holder dies, so it cannot go stale.
 */
export function tryLock(path: string): (() => void) | null {
  const sqlite = new Sqlite(path);
  try {
    sqlite.exec('PRAGMA busy_timeout = 100; BEGIN IMMEDIATE');
    return () => sqlite.close();
  } catch (error) {
    sqlite.close();
    if ((error as NodeJS.ErrnoException).code === 'SQLITE_BUSY') return null;
    throw error;
  }
}
