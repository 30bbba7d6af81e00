/** Lines that are not ASCII, from a pseudo-terminal through the store and out of `logs --follow`. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { median } from '../lib/measure.mjs';
import { withPrograms } from '../lib/programs.mjs';
import { plugIn, timeCat, timed, until } from './terminal.mjs';

const LINES = 1_000_000;
const ROUNDS = 3;
const READY = 'ready\n';

function lineOf(number) {
  const uptime = `00:00:${String(number % 60).padStart(2, '0')}.${100 + (number % 900)},000`;
  return `[${uptime}] <inf> capteur: mesure nº ${number} 温度=${20 + (number % 97) / 10} °C ✓`;
}

function checkLines(printed, expected) {
  const ours = String(printed).replaceAll(READY, '').split('\n');
  const theirs = String(expected).split('\n');
  const wrong = theirs.findIndex((line, index) => line !== ours[index]);
  if (wrong >= 0) throw new Error(`Line ${wrong} was printed as "${ours[wrong]}".`);
}

async function timeFollow(programs, bytes, expected) {
  const path = join(programs.options.cwd, 'port');
  const socat = await plugIn(programs, path);
  const [node, script] = programs.cli;
  const options = { ...programs.options, stdio: ['ignore', 'pipe', 'inherit'] };
  const follower = spawn(node, [script, 'logs', '--follow', '-d', `serial://${path}`], options);
  const ended = once(follower, 'close');
  const printed = [];
  const hasPrinted = (ending) => Buffer.concat(printed.slice(-2)).toString('latin1').endsWith(ending);
  follower.stdout.on('data', (chunk) => printed.push(chunk));
  try {
    // Opening the port discards what waits in it, so a line is sent until one arrives.
    await until(() => socat.stdin.write(READY) && hasPrinted(READY), 200);
    const lastBytes = expected.subarray(-60).toString('latin1');
    const ms = await timed(() => {
      socat.stdin.write(bytes);
      return until(() => hasPrinted(lastBytes), 20);
    });
    checkLines(Buffer.concat(printed), expected);
    return ms;
  } finally {
    follower.kill();
    await ended;
  }
}

export async function followRows(cli) {
  const lines = Array.from({ length: LINES }, (_, number) => lineOf(number));
  const bytes = Buffer.from(`${lines.join('\r\n')}\r\n`);
  const expected = Buffer.from(`${lines.join('\n')}\n`);
  const ours = [];
  const cats = [];
  for (let round = 0; round < ROUNDS; round++) {
    cats.push(await withPrograms(cli, (programs) => timeCat(programs, bytes)));
    ours.push(await withPrograms(cli, (programs) => timeFollow(programs, bytes, expected)));
  }
  return [
    ['non-ASCII lines, stored and printed by `logs --follow`: time, to cat', median(ours), median(cats), 'ms', 6],
  ];
}
