/** SQLite itself writes every file here, and reads what the salvage makes of it. */
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Database } from '../../main/store/database.ts';
import { MIGRATIONS } from '../../main/store/migrations.ts';
import { PAGE_BYTES, readPages } from '../../main/store/salvage/pages.ts';
import { rebuildDatabase } from '../../main/store/salvage/rebuild.ts';
import { leafRows } from '../../main/store/salvage/records.ts';
import { expectedTables } from '../../main/store/schema.ts';
import { tempFolder } from '../support/files.ts';

const tables = expectedTables();

const NUMBERS = [0, 1, -1, 200, 70_000, 2 ** 31, 1_800_000_000_000, 2 ** 52];
/** On both sides of each length at which a row takes one more page. */
const LENGTHS = [0, 10, 4000, 4050, 4070, 8100, 8200, 20_000];

/** Each table gets 60 rows, and then loses 20, which leaves free pages that still hold them. */
function filled() {
  const database = Database.open(join(tempFolder(), 'db'));
  database.run('PRAGMA foreign_keys = OFF');
  database.transaction(() => {
    for (const { name, columns } of tables) {
      for (let row = 1; row <= 60; row++) {
        const values = columns.map(({ kind, isNullable }, index) => {
          if (isNullable && row % 3 === 0) return null;
          if (kind === 'json') return JSON.stringify('é'.repeat(LENGTHS[row % 8] / 2));
          if (kind === 'text') return `${name} ${row}`;
          return index === 0 ? row : NUMBERS[(row + index) % 8];
        });
        database.run(`INSERT INTO ${name} VALUES (${values.map(() => '?')})`, ...values);
      }
    }
    for (const { name } of tables) database.run(`DELETE FROM ${name} WHERE rowid > 40`);
  });
  return database;
}

const rowsOf = (database) =>
  tables.flatMap(({ name }) => database.all(`SELECT * FROM ${name}`).map((row) => name + JSON.stringify(row))).sort();

async function rebuilt(path) {
  const database = new Database(path);
  await rebuildDatabase(database, () => {});
  expect(database.get('PRAGMA integrity_check')).toMatchObject({ integrity_check: 'ok' });
  return rowsOf(database);
}

function closed() {
  const database = filled();
  const rows = rowsOf(database);
  const rootOf = (name) => database.get('SELECT rootpage FROM sqlite_schema WHERE name = ?', name).rootpage;
  const crashesRoot = rootOf('crashes');
  database.close();
  return { path: database.path, rows, crashesRoot, bytes: readFileSync(database.path) };
}

function copyOf(bytes) {
  const path = join(tempFolder(), 'db');
  writeFileSync(path, bytes);
  return path;
}

it('finds every row of a sound database, each in its own table, and none that was deleted', async () => {
  const { rows, bytes } = closed();
  expect(rows).toHaveLength(40 * tables.length);
  expect(await rebuilt(copyOf(bytes))).toEqual(rows);
});

it('finds every row of a table whose root is lost', async () => {
  const { rows, bytes, crashesRoot } = closed();
  const path = copyOf(bytes.fill(0, (crashesRoot - 1) * PAGE_BYTES, crashesRoot * PAGE_BYTES));
  expect(() => Database.open(path)).toThrow('is damaged');
  expect(await rebuilt(path)).toEqual(rows);
});

it('finds every row when the header and the schema are lost', async () => {
  const { rows, bytes } = closed();
  expect(await rebuilt(copyOf(bytes.fill(0, 0, PAGE_BYTES)))).toEqual(expect.arrayContaining(rows));
});

it('finds the rows in the first half of a file that was cut', async () => {
  const { rows, bytes } = closed();
  const found = await rebuilt(copyOf(bytes.subarray(0, bytes.length / 2 + 100)));
  expect(found).toEqual(expect.arrayContaining(rows.filter((row) => row.startsWith('devices'))));
});

it('finds what was committed to the write-ahead log, with the file itself gone, and nothing else', async () => {
  const database = filled();
  const rows = rowsOf(database);
  const path = join(tempFolder(), 'db');
  database.run('PRAGMA cache_size = 2');
  database.run('BEGIN');
  for (let row = 0; row < 50; row++) database.saveSetting(`never committed ${row}`, 'x'.repeat(3000));
  copyFileSync(`${database.path}-wal`, `${path}-wal`);
  expect(readFileSync(`${path}-wal`).includes('never committed')).toBe(true);

  expect(() => Database.open(path)).toThrow('only its latest changes are left');
  expect(await rebuilt(path)).toEqual(rows);
});

it('changes nothing if the original cannot be kept, or a newer release wrote it', async () => {
  const { bytes } = closed();
  const path = copyOf(bytes);
  const refuse = () => {
    throw new Error('no room');
  };
  await expect(rebuildDatabase(new Database(path), refuse)).rejects.toThrow('no room');
  expect(readFileSync(path).equals(bytes)).toBe(true);
  expect(existsSync(`${path}.draft`)).toBe(false);

  rmSync(path);
  Database.open(path, [...MIGRATIONS, 'CREATE TABLE future (a)']).close();
  await expect(rebuildDatabase(new Database(path), () => {})).rejects.toThrow('newer wasmdock');
});

it('reads any bytes without failing, and loses only the rows near the damage', () => {
  const { bytes } = closed();
  const countIn = (file) => [...leafRows(readPages(file, file.subarray(0, 9000)))].length;
  const whole = countIn(bytes);
  const offset = fc
    .nat(bytes.length / PAGE_BYTES - 2)
    .chain((page) => fc.nat(40).map((at) => (page + 1) * PAGE_BYTES + at));
  fc.assert(
    fc.property(offset, fc.uint8Array({ minLength: 1, maxLength: 12 }), (at, noise) => {
      const damaged = Buffer.from(bytes);
      damaged.set(noise, at);
      expect(countIn(damaged)).toBeGreaterThanOrEqual(whole - 40);
    }),
    { numRuns: 100 },
  );
});
