import { chmodSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { DatabaseSyncInstance, StatementSyncInstance } from '@photostructure/sqlite';
import { Emitter } from '../../shared/async.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { loadSqlite } from '../system/native-modules.ts';
import { identityOf } from './file-identity.ts';
import { MIGRATIONS } from './migrations.ts';
import { DamagedDatabase, explainSqliteError, SQLITE, sqliteCodeOf } from './sqlite-errors.ts';

/** Text is cut at its first NUL, so what comes from a device is stored as JSON. */
export type SqlValue = string | number | null;

const BUSY_TIMEOUT_MS = 5000;
const CHECKPOINT_DELAY_MS = 2000;
const OWNER_BITS = 0o700;

interface Connection {
  sqlite: DatabaseSyncInstance;
  statements: Map<string, StatementSyncInstance>;
  /** Of the file that it has open, which may no longer be the one at the path. */
  identity: string | null;
}

/** The database, its write-ahead log, and the index of that. */
export function databaseFiles(path: string): string[] {
  return [path, `${path}-wal`, `${path}-shm`];
}

/** It may hold passwords, and be in a folder that others can read. SQLite gives new files beside it the same mode. */
function keepPrivate(path: string): void {
  for (const file of databaseFiles(path)) {
    try {
      chmodSync(file, statSync(file).mode & OWNER_BITS);
    } catch {
      // It is not there, or the file system has no modes.
    }
  }
}

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/**
 * SQLite keeps the files of a closed database open for as long as one of its statements exists, and the binding frees
 * a statement only when it is collected. See `InternalClose` in
 * https://github.com/photostructure/node-sqlite/blob/v1.2.1/src/sqlite_impl.cpp
 */
async function collectGarbage(): Promise<void> {
  setFlagsFromString('--expose-gc');
  // Not in the turn that last used a statement, and finalizers run in the turn after.
  await setImmediate();
  runInNewContext('gc')();
  await setImmediate();
}

/**
 * The data folder's database. It connects on first use, and tries again at each use for as long as that fails. So the
 * core runs, and `doctor` with it, whatever state the file is in.
 */
export class Database {
  /** The file has been opened, and its schema is up to date. */
  readonly opened = new Emitter();
  private connection: Connection | null = null;
  private checkpointTimer: NodeJS.Timeout | undefined;
  private isSuspended = false;

  constructor(
    readonly path: string,
    private readonly migrations: readonly string[] = MIGRATIONS,
  ) {}

  /** Connects at once. */
  static open(path: string, migrations?: readonly string[]): Database {
    const database = new Database(path, migrations);
    database.connect();
    return database;
  }

  /** Returns the id of the row inserted, if there was one. */
  run(sql: string, ...values: SqlValue[]): number {
    this.checkInPlace();
    this.checkpointSoon();
    return this.explaining(() => Number(this.prepare(sql).run(...values).lastInsertRowid));
  }

  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.explaining(() => this.prepare(sql).all(...values) as Row[]);
  }

  get<Row>(sql: string, ...values: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Reads a column that holds JSON. SQLite has no checksums, so this is where damage inside a row shows. */
  parse<T>(json: string): T {
    try {
      return JSON.parse(json) as T;
    } catch {
      throw new DamagedDatabase(this.path, 'a row cannot be read');
    }
  }

  transaction<T>(work: () => T): T {
    this.run('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.run('COMMIT');
      return result;
    } catch (error) {
      if (this.connection?.sqlite.isTransaction) this.connection.sqlite.exec('ROLLBACK');
      throw error;
    }
  }

  setting<T>(key: string, fallback: T): T {
    const row = this.get<{ value: string }>('SELECT value FROM settings WHERE key = ?', key);
    return row ? this.parse<T>(row.value) : fallback;
  }

  saveSetting(key: string, value: unknown): void {
    this.run('INSERT OR REPLACE INTO settings VALUES (?, ?)', key, JSON.stringify(value));
  }

  /** Throws if the file was deleted or replaced. SQLite would go on writing to the one that nobody can open again. */
  checkInPlace(): void {
    if (this.isInPlace) return;
    throw new DockError(
      'store-unusable',
      `${this.path} was deleted or replaced while wasmdock was running, so nothing can be saved.`,
      'Put it back, or close all of wasmdock’s windows and commands and start again.',
    );
  }

  /** Leaves everything in the one file. A later use connects again. */
  close(): void {
    this.checkpoint();
    this.disconnect();
  }

  /** Lets `work` have the files, which are then not open. Any use of the database meanwhile fails. */
  async whileClosed(work: () => void | Promise<void>): Promise<void> {
    this.isSuspended = true;
    try {
      this.disconnect();
      await collectGarbage();
      await work();
    } finally {
      this.isSuspended = false;
    }
  }

  private disconnect(): void {
    clearTimeout(this.checkpointTimer);
    this.checkpointTimer = undefined;
    this.connection?.statements.clear();
    this.connection?.sqlite.close();
    this.connection = null;
  }

  private get isInPlace(): boolean {
    return !this.connection || this.connection.identity === identityOf(this.path);
  }

  private checkpointSoon(): void {
    this.checkpointTimer ??= setTimeout(() => this.checkpoint(), CHECKPOINT_DELAY_MS).unref();
    this.checkpointTimer.refresh();
  }

  /** Moves the write-ahead log into the file. SQLite does so when it closes, but see `collectGarbage` for that. */
  private checkpoint(): void {
    if (!this.connection) return;
    const { sqlite } = this.connection;
    try {
      // Another program that is reading it is not waited for.
      sqlite.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // On a full disk, the changes stay in the log until a later try.
    }
    sqlite.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }

  private explaining<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw explainSqliteError(this.path, error) ?? this.explainMissingParts(error) ?? error;
    }
  }

  /** Our statements are fixed, and tested against the schema. So it is the file that lacks what they name. */
  private explainMissingParts(error: unknown): DockError | null {
    const isAboutContents = /no such (table|column)|has no column|columns but|malformed JSON/.test(messageOf(error));
    if (sqliteCodeOf(error) !== SQLITE.error || !isAboutContents) return null;
    return new DamagedDatabase(this.path, messageOf(error));
  }

  private prepare(sql: string): StatementSyncInstance {
    const { sqlite, statements } = this.connection ?? this.connect();
    const statement = statements.get(sql) ?? sqlite.prepare(sql);
    statements.set(sql, statement);
    return statement;
  }

  private connect(): Connection {
    const { path } = this;
    if (this.isSuspended) throw new DockError('store-unusable', `${path} is being repaired.`, 'Try again in a moment.');
    const { DatabaseSync } = loadSqlite();
    try {
      // SQLite deletes a write-ahead log that it finds beside an empty file, and that may be all that is left. See
      // `pagerOpenWalIfPresent` in
      // SQLite 3.53.0, which @photostructure/sqlite 1.2.1 ships as src/upstream/sqlite3.c.
      if (sizeOf(path) === 0 && sizeOf(`${path}-wal`) > 0)
        throw new DamagedDatabase(path, 'only its latest changes are left');
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      const sqlite = new DatabaseSync(path);
      const connection = { sqlite, statements: new Map(), identity: identityOf(path) };
      this.connection = connection;
      keepPrivate(path);
      sqlite.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
      sqlite.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON');
      this.migrate(sqlite);
      this.touchEachTable();
      this.opened.emit();
      return connection;
    } catch (error) {
      this.disconnect();
      if (error instanceof DockError) throw error;
      throw explainSqliteError(path, error) ?? this.explainMissingParts(error) ?? this.explainOpening(error);
    }
  }

  /**
   * Writing to a damaged file spreads the damage, and an index can answer for a table that is lost. Checking all of the
   * file would slow every command, so that is left to `doctor`.
   */
  private touchEachTable(): void {
    for (const { name } of this.all<{ name: string }>("SELECT name FROM sqlite_schema WHERE type = 'table'"))
      this.all(`SELECT 1 FROM "${name.replaceAll('"', '""')}" NOT INDEXED LIMIT 1`);
  }

  private explainOpening(error: unknown): DockError {
    if (sqliteCodeOf(error) !== null) return new DamagedDatabase(this.path, messageOf(error));
    return new DockError(
      'store-unusable',
      `The database ${this.path} cannot be opened (${messageOf(error)}).`,
      'Check the folder, or set WASMDOCK_HOME to another. The file was left as it is.',
      { cause: error },
    );
  }

  private migrate(sqlite: DatabaseSyncInstance): void {
    const { path, migrations } = this;
    const version = (): number => this.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;
    if (version() === migrations.length) return;
    this.transaction(() => {
      if (version() > migrations.length) {
        const message = `${path} was written by a newer wasmdock (schema ${version()}; this one reads ${migrations.length}).`;
        throw new DockError('store-unusable', message, 'Update wasmdock, or set WASMDOCK_HOME to another folder.');
      }
      for (const migration of migrations.slice(version())) sqlite.exec(migration);
      sqlite.exec(`PRAGMA user_version = ${migrations.length}`);
    });
  }
}
