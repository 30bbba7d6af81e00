import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { DeviceRegistry } from '../../main/devices/registry.ts';
import { DeviceLog } from '../../main/logs/device-log.ts';
import { readLogs } from '../../main/logs/reading.ts';
import { Database } from '../../main/store/database.ts';
import { tempFolder } from './files.ts';

export function newLog(maxLines = Infinity, name = 'a', database = Database.open(join(tempFolder(), 'db'))) {
  const folder = join(tempFolder(), 'log');
  const { id } = new DeviceRegistry(database).save(name, { addresses: [] });
  const open = () => new DeviceLog(database, { id, name, folder }, () => maxLines);
  const log = open();
  onTestFinished(() => log.close());
  const add = (time, ...lines) =>
    log.append(
      'output',
      lines.map((line) => Buffer.from(line)),
      time,
    );
  const fill = (count, tail = '') =>
    log.append(
      'output',
      Array.from({ length: count }, (_, index) => Buffer.from(`line ${log.end + index}${tail}\n`)),
      1000,
    );
  return { log, open, add, fill, folder, database };
}

export const read = (logs, query = {}) =>
  readLogs(
    [logs].flat().map(({ stored }) => stored),
    { limit: 1000, ...query },
  );
export const texts = ({ entries }) => entries.map(({ text }) => text);
export const run = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

export function readPages(logs, query) {
  const pages = [read(logs, query)];
  for (let last = pages[0]; !last.done; pages.push(last))
    last = read(logs, { ...query, ...(query.backward ? { end: last.scanned.first } : { first: last.scanned.end }) });
  return query.backward ? pages.reverse() : pages;
}

export const readAll = (logs, query) => readPages(logs, query).flatMap(({ entries }) => entries);
