import { chmodSync, existsSync, statSync } from 'node:fs';
import { DockError } from '../../../shared/errors.ts';
import { plural } from '../../../shared/units.ts';
import { type Database, databaseFiles } from '../../store/database.ts';
import { unwritable } from '../../store/files.ts';
import { rebuildDatabase } from '../../store/salvage/rebuild.ts';
import { expectedTables } from '../../store/schema.ts';
import type { SetAside } from '../../store/set-aside.ts';
import { DamagedDatabase, ReadOnlyDatabase } from '../../store/sqlite-errors.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';

const SUBJECT = 'Database';
const OWNER_MAY_WRITE = 0o200;

function countRows(database: Database, table: string, condition: string = '1'): number {
  return database.get<{ count: number }>(`SELECT count(*) AS count FROM ${table} WHERE ${condition}`)?.count ?? 0;
}

/** SQLite refuses this if the file is read-only or locked, though it changes no row. */
function checkWritable(database: Database): void {
  database.run('DELETE FROM settings WHERE 0');
}

/** Throws what a command would, if it met the fault. */
function verify(database: Database): void {
  database.checkInPlace();
  // What SQLite has in memory may be whole while the file is not.
  database.all('PRAGMA shrink_memory');
  const verdict = database.get<{ integrity_check: string }>('PRAGMA integrity_check(1)')?.integrity_check ?? '';
  if (verdict !== 'ok') throw new DamagedDatabase(database.path, verdict.split('\n').at(-1) ?? '');
  for (const { name, columns } of expectedTables()) {
    database.all(`SELECT ${columns.map((column) => column.name).join()} FROM ${name} LIMIT 1`);
    for (const column of columns.filter(({ kind }) => kind === 'json')) {
      const unreadable = countRows(database, name, `NOT json_valid(${column.name})`);
      if (unreadable > 0)
        throw new DamagedDatabase(database.path, `${plural(unreadable, 'row')} of ${name} cannot be read`);
    }
  }
  checkWritable(database);
}

async function rebuild(database: Database, setAside: SetAside): Promise<string> {
  await rebuildDatabase(database, (path) => setAside.keep(path));
  const devices = plural(countRows(database, 'devices', 'saved'), 'device');
  const crashes = plural(countRows(database, 'crashes'), 'crash', 'crashes');
  const builds = plural(countRows(database, 'builds'), 'build');
  return `Rebuilt the database with ${devices}, ${crashes} and ${builds}. Any rows in its damaged part are lost.`;
}

async function makeWritable(database: Database): Promise<string> {
  await database.whileClosed(() => {
    for (const file of databaseFiles(database.path).filter(existsSync)) {
      try {
        chmodSync(file, statSync(file).mode | OWNER_MAY_WRITE);
      } catch (error) {
        throw unwritable(file, error);
      }
    }
  });
  checkWritable(database);
  return 'Made the database writable.';
}

function faultOf(database: Database, error: DockError): Fault {
  const facts = { subject: SUBJECT, message: error.message };
  if (error instanceof DamagedDatabase) {
    const fix = byRepair('rebuilds it from the rows that are whole, and keeps the original');
    return { ...facts, fix, repair: (setAside) => rebuild(database, setAside) };
  }
  if (error instanceof ReadOnlyDatabase) {
    const fix = byRepair('makes it writable, if it is yours and its disk is writable');
    return { ...facts, fix, repair: () => makeWritable(database) };
  }
  return { ...facts, fix: error.hint };
}

export const inspectDatabase: FolderInspection = ({ database }) => {
  try {
    verify(database);
    return [];
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    return [faultOf(database, error)];
  }
};
