/** Each test damages a copy of the data folder that release 0.1.0 made. */
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { inspectDatabase } from '../../main/core/data-folder/database.ts';
import { sha256 } from '../../main/store/blobs.ts';
import { Database } from '../../main/store/database.ts';
import { coreAt } from '../support/core.ts';
import { example, tempFile, tempFolder } from '../support/files.ts';
import { unpackReleasedData } from '../support/released-data.ts';

const NAMES = ['demo', 'key', 'node', 'bench'];
const CRASH =
  '#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\n#02: 0x054f - $f11\n#03: 0x02e3 - on_request\n\nException: unreachable\n';

/** The folder after this version has had it open, with a look into its database. */
async function usedFolder() {
  const original = tempFolder();
  unpackReleasedData(original);
  const core = coreAt(original);
  expect(await findings(core)).toEqual([]);
  const { builds } = await core.call('symbols.list');
  await core.close();
  const database = Database.open(join(original, 'wasmdock.db'));
  const installs = database.all('SELECT details FROM installs').map(({ details }) => JSON.parse(details));
  const roots = new Map(database.all('SELECT name, rootpage FROM sqlite_schema').map(Object.values));
  database.close();
  // This process still has the first one's files open.
  const home = tempFolder();
  cpSync(original, home, { recursive: true, filter: (path) => !/-(wal|shm)$/.test(path) });
  const path = (...parts) => join(home, ...parts);
  const zeroPage = (number) => {
    const bytes = readFileSync(path('wasmdock.db'));
    writeFileSync(path('wasmdock.db'), bytes.fill(0, (number - 1) * 4096, number * 4096));
  };
  const install = (applet) => installs.find((each) => each.applet === applet);
  return { home, path, builds, install, zeroPage, zeroTable: (name) => zeroPage(roots.get(name)) };
}

const OF_DATA = /^(Database|Device folder|Kept file|Symbols|Log of|Flash of)/;
const ofData = (checks) =>
  checks
    .filter(({ subject, status }) => OF_DATA.test(subject) && status !== 'ok')
    .map(({ status, subject, message }) => `${status} ${subject}: ${message}`);
const findings = async (core) => ofData((await core.call('doctor')).checks);

async function repair(core, left = []) {
  const { checks, repairs } = await core.call('doctor', { repair: true });
  expect(ofData(checks), repairs.join('\n')).toEqual(left);
  return repairs.join('\n');
}

const setAside = (home, ...parts) => join(home, 'set-aside', readdirSync(join(home, 'set-aside'))[0], ...parts);
const namesIn = async (core) => (await core.call('devices.list')).devices.map(({ name }) => name);
const appletsOn = async (core, device) => (await core.call('applets.list', { device })).applets.map(({ name }) => name);
const lastLineOf = async (core, device) =>
  (await core.call('logs.read', { devices: [device], backward: true, limit: 1 })).entries[0];

async function feed(core, device, text) {
  for (const bytes of [Buffer.from(text), null]) await core.call('logs.feed', { device, feed: 'f', bytes });
}

describe('a damaged database', () => {
  it.each([
    ['its header', ({ zeroPage }) => zeroPage(1)],
    ['its devices', ({ zeroTable }) => zeroTable('devices')],
    ['its stacks', ({ zeroTable }) => zeroTable('stacks')],
    ['its index of the logs', ({ zeroTable }) => zeroTable('log_segments')],
  ])('that has lost %s is named, and repaired whole beside its original', async (_, damage) => {
    const folder = await usedFolder();
    const { home, path } = folder;
    damage(folder);
    const damaged = readFileSync(path('wasmdock.db'));
    const core = coreAt(home);
    await expect(core.call('crashes.list')).rejects.toMatchObject({
      code: 'store-unusable',
      message: expect.stringContaining(`${path('wasmdock.db')} is damaged`),
      hint: expect.stringContaining('doctor --repair'),
    });
    expect(await findings(core)).toEqual([expect.stringMatching(/^problem Database: .* is damaged/)]);

    await repair(core);
    expect(readFileSync(setAside(home, 'wasmdock.db')).equals(damaged)).toBe(true);
    expect(await namesIn(core)).toEqual(NAMES);
    expect((await core.call('crashes.list')).crashes).toMatchObject([{ id: 1, function: 'settle_bill', line: 19 }]);
    expect(await lastLineOf(core, 'bench')).toMatchObject({ line: 8999, text: 'line 9000' });
    expect((await core.call('settings.get')).logLines).toBe(200_000);
  });

  it('that has lost its builds lists them again from the kept files', async () => {
    const { home, zeroTable, builds } = await usedFolder();
    zeroTable('builds');
    const core = coreAt(home);
    await repair(core);
    const ids = (list) => list.map(({ id }) => id).sort();
    expect(ids((await core.call('symbols.list')).builds)).toEqual(ids(builds));
  });

  it('that has lost a stack decodes its crashes again', async () => {
    const { home, path } = await usedFolder();
    const database = Database.open(path('wasmdock.db'));
    database.run('PRAGMA foreign_keys = OFF');
    database.run('DELETE FROM stacks');
    const core = coreAt(home);
    expect(await findings(core)).toEqual(['problem Database: The crash inbox has lost 1 stack.']);
    await repair(core);
    expect((await core.call('crashes.list')).crashes).toMatchObject([{ id: 1, applet: 'crasher', line: 19 }]);
  });

  it('with one garbled row is no bug of ours, and loses only that row', async () => {
    const { home, path } = await usedFolder();
    const bytes = readFileSync(path('wasmdock.db'), 'latin1');
    writeFileSync(path('wasmdock.db'), bytes.replaceAll('"fileName":"two.bin"', '"fileName"x"two.bin"'), 'latin1');
    const core = coreAt(home);
    await expect(core.call('firmware.status', { device: 'node' })).rejects.toMatchObject({ code: 'store-unusable' });
    expect(await findings(core)).toEqual([expect.stringContaining('1 row of firmware_updates cannot be read')]);
    await repair(core);
    expect((await core.call('firmware.status', { device: 'node' })).history).toMatchObject([{ to: '3.0.0' }]);
  });
});

it('reads a read-only database, says why it cannot save, and makes it writable', async () => {
  const original = Database.open(join(tempFolder(), 'db'));
  original.saveSetting('kept', 1);
  original.close();
  const path = tempFile('db', readFileSync(original.path));
  chmodSync(path, 0o400);
  // Root may write to any file.
  if (process.geteuid() === 0) {
    for (const each of [path, join(path, '..')]) chownSync(each, 65534, 65534);
    process.seteuid(65534);
    onTestFinished(() => process.seteuid(0));
  }
  const database = new Database(path);
  expect(database.setting('kept', 0)).toBe(1);
  expect(() => database.saveSetting('kept', 2)).toThrow(`${path} is read-only`);
  const [fault] = await inspectDatabase({ database });
  await fault.repair();
  database.saveSetting('kept', 2);
  expect(await inspectDatabase({ database })).toEqual([]);
});

describe('a database that is lost', () => {
  it('gives no new device an old one’s folder, and a repair brings the old ones back', async () => {
    const { home, path } = await usedFolder();
    rmSync(path('wasmdock.db'));
    const core = coreAt(home);
    expect((await core.call('dataFolder.problems')).problems).toMatchObject([
      { message: expect.stringContaining('of 4 devices') },
    ]);
    await core.call('devices.add', { name: 'demo', addresses: ['serial://COM3'] });
    await feed(core, 'demo', CRASH);
    expect(readdirSync(path('devices'))).toEqual(['1', '2', '3', '4', '5']);

    expect(await repair(core)).toContain('as "bench", without its device');
    expect(await namesIn(core)).toEqual(['demo 2', 'key', 'node', 'bench', 'demo']);
    expect(await lastLineOf(core, 'bench')).toMatchObject({ text: 'line 9000' });
    expect(await appletsOn(core, 'demo 2')).toEqual(['crasher']);
    expect((await core.call('dataFolder.problems')).problems).toEqual([]);
    // The old log's crash 1 is not the new inbox's crash 1.
    const { entries } = await core.call('logs.read', { devices: ['demo 2'], limit: 100 });
    const crashes = entries.filter(({ kind }) => kind === 'crash');
    expect(crashes.map(({ text, crash }) => [text, crash])).toEqual([
      [expect.stringContaining('settle_bill'), undefined],
    ]);
    expect((await core.call('crashes.list')).crashes).toMatchObject([{ id: 1, line: 19 }]);
  });

  it('before this version has opened it still leaves the logs', async () => {
    const home = tempFolder();
    unpackReleasedData(home);
    for (const suffix of ['', '-wal', '-shm']) rmSync(join(home, `wasmdock.db${suffix}`));
    const core = coreAt(home);
    await repair(core);
    expect(await lastLineOf(core, 'recovered-4')).toMatchObject({ text: 'line 9000' });
  });

  it('under a running core refuses what it could not keep', async () => {
    const { home } = await usedFolder();
    const core = coreAt(home);
    await feed(core, 'bench', 'one\n');
    rmSync(home, { recursive: true });
    const deleted = { code: 'store-unusable', message: expect.stringContaining('was deleted or replaced') };
    await expect(feed(core, 'bench', 'two\n')).rejects.toMatchObject(deleted);
    await expect(core.call('settings.change', { mdns: true })).rejects.toMatchObject(deleted);
    expect(await lastLineOf(core, 'bench')).toMatchObject({ text: 'two' });
    expect(existsSync(home)).toBe(false);
  });
});

describe('a damaged kept file', () => {
  const isWhole = (path) => path.endsWith(sha256(readFileSync(path)));

  it.each([
    ['applets.restart', 'demo', 'crasher'],
    ['applets.bundle', 'key', 'counter'],
  ])('is made again from a good copy for %s', async (operation, device, name) => {
    const { home, path, install } = await usedFolder();
    truncateSync(path('blobs', install(name).sent), 100);
    const core = coreAt(home);
    await core.call(operation, { device, name });
    expect(isWhole(path('blobs', install(name).sent))).toBe(true);
  });

  it('with no good copy leaves the running applet alone, until the file is given again', async () => {
    const home = tempFolder();
    const core = coreAt(home);
    await core.call('devices.simulate', { name: 'demo', platform: 'wamr' });
    const module = {
      name: 'mine.wasm',
      bytes: Buffer.concat([readFileSync(example('echo')), Buffer.of(0, 2, 1, 120)]),
    };
    await core.call('applets.install', { module });
    const holding = core.call('devices.hold');
    await appletsOn(core, 'demo');
    const folders = [join(home, 'blobs'), join(home, 'devices/1/state/applet-modules')];
    const files = folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
    for (const file of files) writeFileSync(file, readFileSync(file).reverse());

    await expect(core.call('applets.restart')).rejects.toMatchObject({
      code: 'store-unusable',
      message: expect.stringMatching(/^The kept copy of mine is damaged/),
    });
    expect(await appletsOn(core, 'demo')).toEqual(['mine']);
    await core.call('applets.install', { module, replace: true });
    expect(files.filter((file) => !isWhole(file))).toEqual([]);
    await Promise.all([core.close(), holding]);
  });

  it('of a build is healed from where it came from, or else named in the crash that needed it', async () => {
    const home = tempFolder();
    const bytes = Buffer.concat([readFileSync(example('crasher')), Buffer.of(0, 2, 1, 120)]);
    const source = tempFile('mine.wasm', bytes);
    const decode = async () => {
      truncateSync(join(home, 'blobs', sha256(bytes)), 5000);
      const core = coreAt(home);
      const { traces } = await core.call('traces.decode', { trace: { name: 't', bytes: Buffer.from(CRASH) } });
      return traces[0];
    };
    await coreAt(home).call('symbols.add', { module: { path: source } });
    expect((await decode()).frames[0].locations[0]).toMatchObject({ function: 'settle_bill', line: 19 });
    rmSync(source);
    expect((await decode()).warnings).toContainEqual(expect.stringMatching(/^The kept copy of mine.wasm is damaged/));
  });

  it('of a sensor’s values is read again from its text', async () => {
    const { home, path } = await usedFolder();
    const core = coreAt(home);
    const { sensors } = await core.call('devices.simulation', { device: 'demo' });
    rmSync(path('blobs', sensors[0].kept.numbersHash));
    expect(await findings(core)).toEqual([expect.stringContaining('the values in room.csv is missing')]);
    await repair(core);
    const board = await core.call('board.act', { device: 'demo', action: null });
    expect(board.sensors).toMatchObject([{ values: { temperature: 21.5 } }]);
  });

  it('of an unfinished update is never sent, and stays a warning after a repair', async () => {
    const { home, path } = await usedFolder();
    const [hash] = readdirSync(path('devices/3/firmware'));
    truncateSync(path('devices/3/firmware', hash), 1000);
    const core = coreAt(home);
    await expect(core.call('firmware.update', { device: 'node' })).rejects.toMatchObject({ code: 'store-unusable' });
    expect(await findings(core)).toEqual([
      expect.stringMatching(/^problem Kept file: The copy of three.bin is damaged/),
    ]);
    await repair(core, ['warning Kept file: The copy of three.bin was lost.']);
    expect(statSync(setAside(home, 'devices/3/firmware', hash)).size).toBe(1000);
  });
});

it('repairs the flash of simulated devices, and keeps what it can of it', async () => {
  const { home, path } = await usedFolder();
  for (const modules of [1, 2].map((id) => path(`devices/${id}/state/applet-modules`)))
    truncateSync(join(modules, readdirSync(modules)[0]), 10);
  truncateSync(path('devices/3/state/applets.json'), 500);
  const core = coreAt(home);
  await expect(appletsOn(core, 'demo')).rejects.toMatchObject({ hint: expect.stringContaining('doctor --repair') });
  expect(await findings(core)).toHaveLength(3);

  await repair(core);
  expect(await appletsOn(core, 'demo')).toEqual(['crasher']);
  const { store } = await core.call('board.act', { device: 'key', action: null });
  expect(store.entries).toContainEqual({ key: 1, hex: '02000000' });
  expect(statSync(setAside(home, 'devices/3/state/applets.json')).size).toBe(500);
});

it('does not boot a simulated device blank when its flash is gone', async () => {
  const { home, path } = await usedFolder();
  rmSync(path('devices/2/state/applets.json'));
  const core = coreAt(home);
  await expect(appletsOn(core, 'key')).rejects.toThrow('key has lost its flash');
  expect(await findings(core)).toEqual([expect.stringMatching(/^problem Flash of key: key has lost its flash/)]);
  await repair(core);
  expect(await appletsOn(core, 'key')).toEqual([]);
});

it('writes the copy of the encoding setting again when it is lost', async () => {
  const home = tempFolder();
  await coreAt(home).call('settings.change', { encoding: 'windows-1250' });
  rmSync(join(home, 'encoding.txt'));
  expect((await coreAt(home).call('settings.get')).encoding).toBe('windows-1250');
  expect(readFileSync(join(home, 'encoding.txt'), 'utf8')).toBe('windows-1250\n');
});

it('names the lost segments of a log, and after a repair still shows where they were', async () => {
  const { home, path } = await usedFolder();
  rmSync(path('devices/4/log/000000004096.log'));
  truncateSync(path('devices/4/log/000000008192.log'), 0);
  const core = coreAt(home);
  expect(await findings(core)).toEqual([
    expect.stringMatching(
      /^problem Log of bench: It has lost 4,904 lines: .*4096.log is missing, and .*8192.log is damaged/,
    ),
  ]);
  await repair(core);
  await core.close();
  const later = coreAt(home);
  expect(await findings(later)).toEqual([]);
  expect((await later.call('logs.read', { devices: ['bench'], first: [4095], limit: 9 })).entries).toMatchObject([
    { text: 'line 4096' },
    { text: '4,096 lines are missing here' },
    { text: '808 lines are missing here' },
    { line: 9000, text: 'A repair found that 4,904 lines had been lost from this log' },
  ]);
});
