/** Opening a log of many crashes, at the usual size and at ten times that, with an inbox that is already large. */
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from '../lib/measure.mjs';
import { measureCommand } from '../lib/peaks.mjs';
import { withPrograms } from '../lib/programs.mjs';

const APPLET = fileURLToPath(new URL('../../resources/examples/crasher.wasm', import.meta.url));
const ALREADY_FILED = 50_000;
const USUAL_CRASHES = 1000;
const GROUPS = 100;
const ROUNDS = 3;
const STACK = '#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\n#02: 0x054f - $f11\n#03: 0x02e3 - on_request\n';

function logOf(crashes, label) {
  const crash = (_, index) => {
    const reason = (index % GROUPS).toString(2).replaceAll('0', 'a').replaceAll('1', 'b');
    return `${label}: request ${index}\n${STACK}\nException: ${label} ${reason}\n`;
  };
  return Array.from({ length: crashes }, crash).join('');
}

/** Every log has one name, as a rotated one has, so that the name tells no crash from another. */
async function open(programs, crashes, label) {
  writeFileSync(join(programs.options.cwd, 'device.log'), logOf(crashes, label));
  return measureCommand(programs, 2, 'logs', 'device.log', '--tail', '1');
}

function openIn(cli, template, crashes) {
  return withPrograms(cli, async (programs) => {
    cpSync(template.folder, programs.options.cwd, { recursive: true });
    const cost = await open(programs, crashes, 'new');
    const groups = JSON.parse((await programs.wasmdock('crashes', 'list', '--json')).stdout).crashes;
    const filed = groups.filter(({ line }) => line === 19).reduce((sum, { count }) => sum + count, 0);
    if (filed !== template.crashes + crashes) throw new Error(`The inbox has ${filed} decoded crashes.`);
    return cost;
  });
}

function withInbox(cli, crashes, work) {
  return withPrograms(cli, async (programs) => {
    await programs.wasmdock('symbols', 'add', APPLET);
    if (crashes > 0) await open(programs, crashes, 'old');
    return work({ folder: programs.options.cwd, crashes });
  });
}

async function measureAll(cli, empty, full) {
  const results = { alone: [], usual: [], large: [] };
  for (let round = 0; round < ROUNDS; round++) {
    results.alone.push(await openIn(cli, empty, USUAL_CRASHES));
    results.usual.push(await openIn(cli, full, USUAL_CRASHES));
    results.large.push(await openIn(cli, full, 10 * USUAL_CRASHES));
  }
  const figure = (size, key) => median(results[size].map((result) => result[key]));
  return [
    ['a log of 10,000 crashes, to one of 1,000', figure('large', 'ms'), figure('usual', 'ms'), 'ms', 10],
    ['  its peak memory', figure('large', 'megabytes'), figure('usual', 'megabytes'), 'MB', 10],
    ['1,000 with 50,000 in the inbox, to an empty one', figure('usual', 'ms'), figure('alone', 'ms'), 'ms', 1.5],
  ];
}

export default function run({ cli }) {
  return withInbox(cli, 0, (empty) => withInbox(cli, ALREADY_FILED, (full) => measureAll(cli, empty, full)));
}
