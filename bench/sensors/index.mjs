/** A sensor's CSV at the usual size and at ten times that: in `run`, as a device is saved, and on the saved device. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from '../lib/measure.mjs';
import { measureCommand } from '../lib/peaks.mjs';
import { withPrograms } from '../lib/programs.mjs';

const APPLET = fileURLToPath(new URL('../../resources/examples/thermostat.wasm', import.meta.url));
const USUAL_BYTES = 1_500_000;
const MEMORY_TARGET_MB = 200;
const ROUNDS = 5;

/** How a row's time is written, as a sketch and as pandas do it. */
const FORMS = {
  milliseconds: { heading: 'time_ms', timeOf: (row) => row * 10 },
  dates: {
    heading: '',
    timeOf: (row) => new Date(Date.UTC(2026, 2, 1) + row * 10).toISOString().slice(0, -1).replace('T', ' '),
  },
};

function csvOf({ heading, timeOf }, size) {
  let text = `${heading},temperature,humidity,pressure\n`;
  for (let row = 0; text.length < size; row++) {
    const temperature = 21 + 4 * Math.sin(row / 100);
    const humidity = 40 + 10 * Math.cos(row / 70);
    const pressure = 1000 + 20 * Math.sin(row / 900);
    text += `${timeOf(row)},${temperature.toFixed(2)},${humidity.toFixed(1)},${pressure.toFixed(1)}\n`;
  }
  return text;
}

/** Saves a device that follows the source, and measures each thing that is done with it. */
async function oneRound(programs, source) {
  const sensor = ['--sensor', `temperature=${source}`];
  const run = await measureCommand(programs, 2, 'run', APPLET, ...sensor, '--for', '10s');
  const create = await measureCommand(programs, 2, 'sim', 'create', 'bench', '--platform', 'wamr', ...sensor);
  await programs.wasmdock('applet', 'install', APPLET);
  const command = await measureCommand(programs, 3, 'applet', 'list');
  return { run, create, command };
}

/** Each round has a data folder of its own, so that it finds no blobs from the one before. */
function inFreshFolder(cli, text) {
  return withPrograms(cli, (programs) => {
    if (text !== null) writeFileSync(join(programs.options.cwd, 'walk.csv'), text);
    return oneRound(programs, text === null ? '21' : 'walk.csv');
  });
}

async function rowsFor(cli, formName) {
  const texts = {
    none: null,
    usual: csvOf(FORMS[formName], USUAL_BYTES),
    large: csvOf(FORMS[formName], 10 * USUAL_BYTES),
  };
  const results = { none: [], usual: [], large: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [size, text] of Object.entries(texts)) results[size].push(await inFreshFolder(cli, text));
  }
  const figure = (size, step, key) => median(results[size].map((result) => result[step][key]));
  const steps = { run: '`run`', create: '`sim create`', command: '`applet list` on the saved device' };
  const rows = Object.entries(steps).flatMap(([step, label]) => {
    const what = `${label} with 15 MB of CSV, timed in ${formName}`;
    const megabytes = figure('large', step, 'megabytes');
    return [
      [`${what}, to 1.5 MB`, figure('large', step, 'ms'), figure('usual', step, 'ms'), 'ms', 10],
      ['  its peak memory, to that with 1.5 MB', megabytes, figure('usual', step, 'megabytes'), 'MB', 10],
      [`  its peak memory, to ${MEMORY_TARGET_MB} MB`, megabytes, MEMORY_TARGET_MB, 'MB', 1],
    ];
  });
  const withLarge = figure('large', 'command', 'ms');
  return [...rows, ['  its time, to a device that has no CSV', withLarge, figure('none', 'command', 'ms'), 'ms', 1.25]];
}

export default async function run({ cli }) {
  const rows = [];
  for (const formName of Object.keys(FORMS)) rows.push(...(await rowsFor(cli, formName)));
  return rows;
}
