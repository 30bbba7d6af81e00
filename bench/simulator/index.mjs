import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { median, runOnce } from '../lib/measure.mjs';
import { withPrograms } from '../lib/programs.mjs';
import { tool } from '../lib/tools.mjs';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const REQUESTS = 15;
const IDLE_MS = 20_000;

/** With the two exports that make a device check the C stack, as the examples have. */
function compile(cache, name, ...flags) {
  const [object, module] = ['o', 'wasm'].map((extension) => join(cache, `${name}.${extension}`));
  mkdirSync(cache, { recursive: true });
  execFileSync(tool('CLANG', 'clang'), [
    '--target=wasm32',
    '-mcpu=mvp',
    '-O2',
    '-w',
    ...flags,
    '-c',
    here(`${name}.c`),
    '-o',
    object,
  ]);
  const layout = ['-z', 'stack-size=4096', '--export=__heap_base', '--export=__data_end'];
  execFileSync(tool('WASM_LD', 'wasm-ld'), ['--no-entry', ...layout, object, '-o', module]);
  return module;
}

/** The same module in this process, with V8's own defaults. */
function onBareV8(path) {
  let hex;
  const env = {
    wasm_register_resource() {},
    wasm_response_send(packet) {
      hex = Buffer.from(exports.memory.buffer, packet + 16, 4).toString('hex');
    },
  };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path)), { env });
  return () => {
    const startedAt = performance.now();
    exports.on_request(0, 0);
    return { hex, elapsedMs: performance.now() - startedAt };
  };
}

async function computeRows(programs, module) {
  if (!process.env.WAMR_SIMPLE) throw new Error('Set WAMR_SIMPLE to WAMR’s device: see docs/testing.md.');
  await programs.wasmdock('sim', 'create', 'bench', '--platform', 'wamr');
  await programs.start([...programs.cli, 'serve'], /http:/);
  const port = 20_000 + (process.pid % 10_000);
  await programs.start(['stdbuf', '-oL', process.env.WAMR_SIMPLE, '-s', '-p', String(port)], /App Manager started/);
  await sleep(200);
  const ask = (device) => async () =>
    JSON.parse(
      (await programs.wasmdock('applet', 'request', '/work', '-d', device, '--timeout', '5m', '--json')).stdout,
    );
  const devices = ['bench', `wamr+tcp://127.0.0.1:${port}`];
  for (const device of devices) await programs.wasmdock('applet', 'install', module, '-d', device);
  const [bare, ours, interpreter] = [onBareV8(module), ...devices.map(ask)];
  const rounds = [];
  for (let round = 0; round < REQUESTS; round++) rounds.push([bare(), await ours()]);
  // The real device sleeps for a second after each host.
  await sleep(1200);
  const interpreted = await interpreter();
  if (new Set([...rounds.flat(), interpreted].map(({ hex }) => hex)).size > 1)
    throw new Error('The three disagree on the result.');
  const [bareMs, oursMs] = [0, 1].map((side) => median(rounds.map((round) => round[side].elapsedMs)));
  return [
    ['a compute-bound request, to bare V8', oursMs, bareMs, 'ms', 1.1],
    ['the same, to WAMR’s interpreter', oursMs, interpreted.elapsedMs, 'ms', 1],
  ];
}

/** `run` waits for its device, so GNU time gives the peak of the larger of the two processes. */
function timerRows(cli, module) {
  const measure = (duration, ticks) => {
    const result = runOnce({ command: [...cli, 'run', module, '--for', duration] });
    if (String(result.stdout) !== `${ticks} ticks\n`) throw new Error(`The timer gave ${result.stdout}`);
    return result;
  };
  const hour = [0, 1, 2].map(() => measure('1h', 360_000));
  const [ms, megabytes] = ['ms', 'megabytes'].map((key) => median(hour.map((each) => each[key])));
  return [
    ['an hour of a 10 ms timer, to a thousandth of real time', ms, 3600, 'ms', 1],
    ['ten hours of it: peak memory, to that of one', measure('10h', 3_600_000).megabytes, megabytes, 'MB', 1.1],
  ];
}

/** Of a process and its descendants, in all their threads. */
function cpuMilliseconds(pid) {
  const tasks = readdirSync(`/proc/${pid}/task`).map(
    (task) => (name) => readFileSync(`/proc/${pid}/task/${task}/${name}`, 'utf8'),
  );
  const children = tasks.flatMap((read) => read('children').split(' ').filter(Boolean));
  return [
    ...tasks.map((read) => Number(read('schedstat').split(' ')[0]) / 1e6),
    ...children.map(cpuMilliseconds),
  ].reduce((a, b) => a + b);
}

async function idleRows(programs) {
  const rows = [];
  for (const [platform, applet] of [
    ['wamr', 'echo'],
    ['wasefire', 'button'],
  ]) {
    const { pid, 1: address } = await programs.start(
      [...programs.cli, 'sim', 'start', '--platform', platform, '--listen', '127.0.0.1:0'],
      /listening on (\S+)/,
    );
    await programs.wasmdock('applet', 'install', here(`../../resources/examples/${applet}.wasm`), '-d', address);
    await sleep(1000);
    const before = cpuMilliseconds(pid);
    await sleep(IDLE_MS);
    rows.push([
      `an idle ${platform} device: processor time, to a hundredth of a core`,
      cpuMilliseconds(pid) - before,
      IDLE_MS / 100,
      'ms',
      1,
    ]);
  }
  return rows;
}

export default async function run({ cli, cache }) {
  return [
    ...(await withPrograms(cli, (programs) => computeRows(programs, compile(cache, 'kernel', '-DROUNDS=2000')))),
    ...timerRows(cli, compile(cache, 'timer')),
    ...(await withPrograms(cli, idleRows)),
  ];
}
