/** What SQLite's failures mean to a user. Its codes are in https://sqlite.org/rescode.html */
import { DockError, messageOf } from '../../shared/errors.ts';

export const SQLITE = {
  error: 1,
  permission: 3,
  busy: 5,
  readOnly: 8,
  ioError: 10,
  corrupt: 11,
  full: 13,
  cannotOpen: 14,
  notADatabase: 26,
} as const;

/**
 * SQLite's own fixed words, since what the binding's `all` throws has no code. See `StatementSync::All` in
 * https://github.com/photostructure/node-sqlite/blob/v1.2.1/src/sqlite_impl.cpp
 */
const CODES_BY_TEXT = new Map<string, number>([
  ['malformed JSON', SQLITE.error],
  ['database is locked', SQLITE.busy],
  ['attempt to write a readonly database', SQLITE.readOnly],
  ['disk I/O error', SQLITE.ioError],
  ['database disk image is malformed', SQLITE.corrupt],
  ['database or disk is full', SQLITE.full],
  ['unable to open database file', SQLITE.cannotOpen],
  ['file is not a database', SQLITE.notADatabase],
]);

const REPAIR_HINT = 'Run `wasmdock doctor --repair`, which saves what can be saved and keeps the originals.';

/** The file's contents are wrong, so nothing but a repair helps. */
export class DamagedDatabase extends DockError {
  constructor(path: string, evidence: string) {
    super('store-unusable', `The database ${path} is damaged (${evidence}).`, REPAIR_HINT);
  }
}

export class ReadOnlyDatabase extends DockError {
  constructor(path: string) {
    super(
      'store-unusable',
      `${path} is read-only, so nothing can be saved.`,
      'Run `wasmdock doctor --repair` if the file is yours, or set WASMDOCK_HOME to a folder that you may write to.',
    );
  }
}

/** The primary result code. Null for an error that is not SQLite's. */
export function sqliteCodeOf(error: unknown): number | null {
  const { errcode } = Object(error) as { errcode?: number };
  return errcode === undefined ? (CODES_BY_TEXT.get(messageOf(error)) ?? null) : errcode & 0xff;
}

/** Null for a failure that says nothing about the file or its disk, and so is ours. */
export function explainSqliteError(path: string, error: unknown): DockError | null {
  switch (sqliteCodeOf(error)) {
    case SQLITE.corrupt:
    case SQLITE.notADatabase:
      return new DamagedDatabase(path, messageOf(error));
    case SQLITE.readOnly:
      return new ReadOnlyDatabase(path);
    case SQLITE.permission:
    case SQLITE.cannotOpen:
      return new DockError(
        'store-unusable',
        `${path} cannot be opened (${messageOf(error)}).`,
        'Check that you may read and write it and its folder, or set WASMDOCK_HOME to another folder.',
        { cause: error },
      );
    case SQLITE.busy:
      return new DockError(
        'store-unusable',
        `Another program has locked ${path}.`,
        'Close that program, such as a database browser, then try again.',
        { cause: error },
      );
    // A disk that fills while the write-ahead log grows gives an I/O error.
    case SQLITE.full:
    case SQLITE.ioError:
      return new DockError(
        'file-unwritable',
        `Nothing can be saved in ${path}: ${messageOf(error)}.`,
        'Make room on that disk, or check it for faults, then try again.',
        { cause: error },
      );
    default:
      return null;
  }
}
