/** Keeps the devices in the database and the folders in `devices/` in step, when one of them has been lost. */
import { looksLikeAddress } from '../../shared/address.ts';
import type { Database } from '../store/database.ts';
import { deviceFolderIds } from './record-copy.ts';
import type { DeviceRecord } from './registry.ts';

/**
 * A database that is new, or older than the folders, would give a new device the id of an old one's folder.
 * See https://sqlite.org/autoinc.html for `sqlite_sequence`.
 */
export function reserveFolderIds(database: Database, home: string): void {
  const highest = deviceFolderIds(home).at(-1) ?? 0;
  const row = database.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'devices'");
  if (highest <= (row?.seq ?? 0)) return;
  if (row) database.run("UPDATE sqlite_sequence SET seq = CAST(? AS INTEGER) WHERE name = 'devices'", highest);
  else database.run("INSERT INTO sqlite_sequence VALUES ('devices', CAST(? AS INTEGER))", highest);
}

/** The ids of the folders that belong to no device. */
export function strayFolderIds(database: Database, home: string): number[] {
  const known = new Set(database.all<{ id: number }>('SELECT id FROM devices').map(({ id }) => id));
  return deviceFolderIds(home).filter((id) => !known.has(id));
}

/** Puts a device back under the id of its folder. */
export function restoreDevice(database: Database, { id, name, definition }: DeviceRecord): void {
  const saved = Number(!looksLikeAddress(name));
  database.run('INSERT INTO devices VALUES (?, ?, ?, ?)', id, name, saved, JSON.stringify(definition));
}
