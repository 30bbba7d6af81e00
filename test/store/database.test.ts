import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Database } from '../../main/store/database.ts';
import { tryLock } from '../../main/store/lock.ts';
import { MIGRATIONS } from '../../main/store/migrations.ts';
import { socketPath } from '../../main/store/paths.ts';
import { tempFolder } from '../support/files.ts';

function saved() {
  const path = join(tempFolder(), 'new folder', 'test.db');
  const database = Database.open(path);
  database.saveSetting('kept', ['a\0b', true]);
  database.close();
  return path;
}

it.runIf(process.platform !== 'win32')('keeps its files from other users, in a folder that is open to them', () => {
  const folder = tempFolder();
  const database = Database.open(join(folder, 'test.db'));
  database.saveSetting('collectors', ['https://user:secret@localhost']);
  const modes = readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o777);
  database.close();
  expect(modes).toEqual([0o600, 0o600, 0o600]);
});

it('runs only the migrations that a file lacks, and keeps its contents', () => {
  const path = saved();
  const later = [...MIGRATIONS, 'ALTER TABLE settings ADD COLUMN note TEXT'];
  Database.open(path, later).close();
  const database = Database.open(path, later);
  expect(database.setting('kept', null)).toEqual(['a\0b', true]);
  expect(database.all('SELECT note FROM settings')).toEqual([{ note: null }]);
});

it('undoes a migration that fails halfway', () => {
  const path = saved();
  expect(() => Database.open(path, [...MIGRATIONS, 'DELETE FROM settings; NOT SQL'])).toThrow('syntax error');
  expect(Database.open(path).setting('kept', null)).toEqual(['a\0b', true]);
});

it('refuses a file from a newer version', () => {
  const path = saved();
  Database.open(path, [...MIGRATIONS, 'CREATE TABLE future (a)']).close();
  expect(() => Database.open(path)).toThrow('newer wasmdock');
});

it('leaves a file that is not a database as it is', () => {
  const path = join(tempFolder(), 'test.db');
  writeFileSync(path, 'notes '.repeat(1000));
  expect(() => Database.open(path)).toThrow(expect.objectContaining({ code: 'store-unusable' }));
  expect(readFileSync(path, 'utf8')).toBe('notes '.repeat(1000));
});

it('gives a lock to one holder at a time', () => {
  const path = join(tempFolder(), 'lock');
  const release = tryLock(path);
  expect(tryLock(path)).toBeNull();
  release();
  expect(tryLock(path)).toBeTypeOf('function');
});

it('finds a socket path that fits, however deep the data folder is', () => {
  const deep = join(tempFolder(), 'x'.repeat(120));
  expect(socketPath(deep, 'core').length).toBeLessThanOrEqual(100);
  expect(socketPath(deep, 'core')).not.toBe(socketPath(`${deep}2`, 'core'));
});
