/** Makes a sound database of the rows that are left in a damaged one. */
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { DockError } from '../../../shared/errors.ts';
import { Database, databaseFiles, type SqlValue } from '../database.ts';
import { MIGRATIONS } from '../migrations.ts';
import { expectedTables, type SchemaColumn, type SchemaTable } from '../schema.ts';
import { readPages, userVersionOf } from './pages.ts';
import { type LeafRow, leafRows } from './records.ts';

/** A larger number in the header is damage, and no release's. */
const MAX_PLAUSIBLE_VERSION = 255;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A row lacks the columns that were added after it was written. */
function fitsColumn({ kind, isNullable }: SchemaColumn, value: SqlValue | undefined): boolean {
  if (kind === 'rowid') return value === null;
  if (value === null || value === undefined) return isNullable;
  if (kind === 'integer') return typeof value === 'number';
  return typeof value === 'string' && (kind === 'text' || isJson(value));
}

/** A leaf does not name its table, but no two of our tables have the same types in the same order. */
function fitsTable({ columns }: SchemaTable, { values }: LeafRow): boolean {
  return values.length <= columns.length && columns.every((column, index) => fitsColumn(column, values[index]));
}

function insert(database: Database, { name, columns }: SchemaTable, { rowid, values }: LeafRow): void {
  const row = columns.map(({ kind }, index) => (kind === 'rowid' ? rowid : (values[index] ?? null)));
  database.run(`INSERT OR IGNORE INTO ${name} VALUES (${row.map(() => '?').join()})`, ...row);
}

function contentsOf(path: string): Buffer {
  return existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
}

/** Writes a new database at `target`. Rows may refer to others that were lost. */
function salvage(source: string, target: Database): void {
  const pages = readPages(contentsOf(source), contentsOf(`${source}-wal`));
  const version = userVersionOf(pages) ?? 0;
  if (version > MIGRATIONS.length && version <= MAX_PLAUSIBLE_VERSION)
    throw new DockError('store-unusable', 'A newer wasmdock wrote the database.', 'Repair it with that version.');
  const tables = expectedTables();
  target.run('PRAGMA foreign_keys = OFF');
  target.transaction(() => {
    for (const row of leafRows(pages)) {
      const table = tables.find((each) => fitsTable(each, row));
      if (table) insert(target, table, row);
    }
  });
}

function removeFiles(path: string): void {
  for (const file of databaseFiles(path)) rmSync(file, { force: true });
}

/** Replaces the database. It is touched only once the new one is whole, and `keepOriginal` has had each of its files. */
export async function rebuildDatabase(database: Database, keepOriginal: (path: string) => void): Promise<void> {
  const { path } = database;
  const draft = new Database(`${path}.draft`);
  removeFiles(draft.path);
  try {
    await database.whileClosed(async () => {
      salvage(path, draft);
      draft.close();
      await draft.whileClosed(() => {
        for (const file of databaseFiles(path)) keepOriginal(file);
        removeFiles(path);
        renameSync(draft.path, path);
      });
    });
  } finally {
    await draft.whileClosed(() => removeFiles(draft.path));
  }
}
