import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DeviceRegistry } from '../../main/devices/registry.ts';
import { Database } from '../../main/store/database.ts';
import { layoutOf } from '../../main/store/paths.ts';
import { coreAt } from '../support/core.ts';
import { example, tempFile, tempFolder } from '../support/files.ts';

const CSV = 'time_s,note,°C\r\n0,cold,3.5\r\n9,warm,30\r\n';
const WARNING = 'walk.csv:1: The applet does not get the column "note" (text). A reading holds only numbers.';

function coreIn(home) {
  const { call, events } = coreAt(home);
  return {
    call,
    events,
    firstReadings: async () => (await call('board.act', { action: null })).sensors.map(({ values }) => values),
  };
}

function withRegistry(home, use) {
  const database = Database.open(layoutOf(home).database);
  try {
    return use(new DeviceRegistry(database));
  } finally {
    database.close();
  }
}

/** With the text in the definition, as release 0.1.0 has it. */
function releasedFolder(sensors) {
  const home = tempFolder();
  withRegistry(home, (registry) =>
    registry.save('old', { simulates: { platform: 'wamr', tier: 'baseline', sensors } }),
  );
  return home;
}

const definitionIn = (home) => withRegistry(home, (registry) => registry.saved()[0].definition);

it('keeps a CSV in blobs, warns of it once, and gives its text only to those who want it', async () => {
  const home = tempFolder();
  const { call, events, firstReadings } = coreIn(home);
  const csvPath = tempFile('walk.csv', CSV);
  await call('devices.simulate', {
    name: 'a',
    platform: 'wamr',
    sensors: [{ name: 's', source: 'walk.csv', csvPath }],
  });
  rmSync(csvPath);
  expect(JSON.stringify(definitionIn(home))).not.toContain('cold');
  const { textHash, numbersHash } = definitionIn(home).simulates.sensors[0].kept;
  expect(readdirSync(layoutOf(home).blobs).sort()).toEqual([textHash, numbersHash].sort());

  const whole = await call('devices.simulation');
  const short = await call('devices.simulation', { withoutCsv: true });
  expect(whole.sensors[0].csv).toBe(CSV);
  expect(short.sensors[0]).not.toHaveProperty('csv');
  for (const simulation of [whole, short]) await call('devices.configure', { simulation });
  expect(events).toEqual([WARNING]);
  expect(await firstReadings()).toEqual([{ '°C': 3.5 }]);

  await call('devices.configure', { simulation: { ...whole, sensors: [{ ...whole.sensors[0], csv: 'x\n7\n' }] } });
  expect((await call('devices.simulation')).sensors[0]).toMatchObject({ csv: 'x\n7\n', kept: { columns: ['x'] } });
});

it('moves the CSV files of a device that the release saved, even one that is ambiguous today', async () => {
  const sensors = [
    { name: 'a', source: 'walk.csv', csv: CSV },
    { name: 'b', source: 'tabs.csv', csv: 'x\ty\n1,234\t2\n' },
    { name: 'c', source: '5' },
  ];
  const home = releasedFolder(sensors);
  const { call, firstReadings } = coreIn(home);
  const simulation = await call('devices.simulation');
  expect(JSON.stringify(definitionIn(home))).not.toContain('"csv"');
  expect(simulation).toMatchObject({ tier: 'baseline', sensors });
  await call('devices.configure', { simulation });
  expect(await firstReadings()).toEqual([{ '°C': 3.5 }, { x: 1.234, y: 2 }, { value: 5 }]);
});

it('leaves the text where it is if the blobs cannot be written', async () => {
  const sensors = [{ name: 'a', source: 'walk.csv', csv: CSV }];
  const home = releasedFolder(sensors);
  writeFileSync(layoutOf(home).blobs, '');
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  expect(await coreIn(home).firstReadings()).toEqual([{ '°C': 3.5 }]);
  expect(definitionIn(home).simulates.sensors).toEqual(sensors);
  expect(logged).toHaveBeenCalledWith(expect.stringContaining('stay in the database'));
});

it('names a lost copy, and takes the file again', async () => {
  const home = tempFolder();
  const { call, firstReadings } = coreIn(home);
  const simulation = { platform: 'wamr', sensors: [{ name: 's', source: 'walk.csv', csv: CSV }] };
  await call('devices.simulate', { name: 'a', ...simulation });
  rmSync(layoutOf(home).blobs, { recursive: true });
  await expect(firstReadings()).rejects.toThrow('The sensor s has lost its copy of walk.csv.');
  await call('devices.configure', { simulation });
  expect(await firstReadings()).toEqual([{ '°C': 3.5 }]);
});

it('records a scenario with each CSV under a name of its own, and replays it', async () => {
  const { call } = coreIn(tempFolder());
  const sensors = [
    { name: 'inside', source: 'in/walk.csv', csv: 'x\n25\n' },
    { name: 'temperature', source: 'out/walk.csv', csv: CSV },
  ];
  await call('devices.simulate', { name: 'a', platform: 'wamr', sensors });
  await call('applets.install', { module: { path: example('thermostat') } });
  const { scenario, files } = await call('scenarios.record');
  expect(files).toEqual([
    { name: 'walk.csv', text: 'x\n25\n' },
    { name: 'temperature-walk.csv', text: CSV },
  ]);
  const text = `${scenario.text.replace(/^steps:.*/ms, '')}steps:\n  - expect: { log: heating on at 3.5, within: 1s }\n`;
  const replayed = await call('scenarios.run', { scenario: { name: 'a.yaml', bytes: Buffer.from(text) } });
  expect(replayed).toMatchObject({ result: { passed: true }, warnings: [`temperature-${WARNING}`] });
});
