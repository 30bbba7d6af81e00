/** A flood from a pseudo-terminal, with the interface open; then a search of what it left, and replugging. */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/lib/test-tools.mjs';
import { median } from '../lib/measure.mjs';
import { withPrograms } from '../lib/programs.mjs';
import { connect } from './api.mjs';
import { followRows } from './follow.mjs';
import { plugIn, timeCat, timed, until } from './terminal.mjs';

const LINES = 1_000_000;
const NEEDLE = 'Sample 987654 ';
const CYCLES = 200;

function floodFile(cache) {
  const path = join(cache, 'flood.log');
  if (existsSync(path)) return path;
  mkdirSync(cache, { recursive: true });
  const file = openSync(path, 'w');
  const line = (n) =>
    `[00:00:${String(n % 60).padStart(2, '0')}.${100 + (n % 900)},000] <inf> sensor: sample ${n} temp=${20 + (n % 97) / 10}\r\n`;
  for (let first = 0; first < LINES; first += 10_000)
    writeSync(file, Array.from({ length: 10_000 }, (_, n) => line(first + n)).join(''));
  closeSync(file);
  return path;
}

async function openBench(programs) {
  const path = join(programs.options.cwd, 'port');
  const socat = await plugIn(programs, path);
  await programs.wasmdock('devices', 'add', 'board', `serial://${path}`);
  const { 0: url, pid } = await programs.start([...programs.cli, 'serve'], /http:\S+(?=\n)/);
  const api = await connect(url);
  const core = Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
  const megabytes = (field) =>
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${core}/status`, 'utf8'))[1]) / 1024;
  const becomes = (status) => until(async () => (await api('devices.list', {})).devices[0].status === status);
  const read = (query) => api('logs.read', { devices: ['board'], limit: 1, ...query });
  const flood = (bytes, total) => {
    socat.stdin.write(bytes);
    return until(async () => (await read({ first: [total] })).stored.end[0] >= total, 50);
  };
  await becomes('online');
  return { path, socat, url, core, megabytes, becomes, read, flood };
}

async function checkOrder(read) {
  let next = 0;
  for (let page = { scanned: {} }; !page.done; ) {
    page = await read({ first: page.scanned.end, limit: 10_000 });
    for (const { text } of page.entries)
      if (!text.includes(` sample ${next++} `)) throw new Error(`Line ${next - 1} is "${text}".`);
  }
  if (next !== LINES) throw new Error(`${next} lines were stored.`);
}

async function search(read) {
  let found = 0;
  for (let page = { scanned: {} }; !page.done; found += page.entries.length)
    page = await read({ end: page.scanned.first, backward: true, limit: 400, filter: { text: NEEDLE } });
  if (found !== 1) throw new Error(`The search found ${found} lines.`);
}

async function floodRows(programs, file) {
  const bytes = readFileSync(file);
  const catMs = await timeCat(programs, bytes);

  const { url, read, flood } = await openBench(programs);
  const browser = await chromium.launch({ executablePath: findChromium() });
  const page = await browser.newPage({ viewport: { width: 1280, height: 820 } });
  await page.goto(url);
  await page.getByText('Nothing logged yet').waitFor();
  await page.evaluate(() => {
    globalThis.longest = 0;
    const note = (list) => {
      globalThis.longest = Math.max(globalThis.longest, ...list.getEntries().map(({ duration }) => duration));
    };
    new PerformanceObserver(note).observe({ type: 'longtask' });
  });
  const ms = await timed(() => flood(bytes, LINES));
  await page.getByText(`sample ${LINES - 1} `).waitFor();
  const longest = await page.evaluate(() => globalThis.longest);
  // The observer reports only tasks of 50 ms or more, so it must prove that it would have.
  await page.evaluate('setTimeout(() => { for (const end = Date.now() + 150; Date.now() < end; ); })');
  await until(async () => (await page.evaluate(() => globalThis.longest)) >= 140);
  await browser.close();

  const searches = [];
  for (let round = 0; round < 9; round++)
    searches.push([await timed(() => search(read)), await timed(() => spawnSync('grep', ['-iF', NEEDLE, file]))]);
  await checkOrder(read);
  return [
    ['a million lines from a pseudo-terminal into the store: time, to 10 µs a line', ms, LINES / 100, 'ms', 1],
    ['the same, to cat', ms, catMs, 'ms', Infinity],
    ['meanwhile, the longest task in the page (0 if under 50 ms), to 100 ms', longest, 100, 'ms', 1],
    [
      'a text search of them: time, to grep -iF',
      ...[0, 1].map((side) => median(searches.map((pair) => pair[side]))),
      'ms',
      3,
    ],
  ];
}

async function memoryRows(programs, file) {
  const { flood, megabytes } = await openBench(programs);
  const bytes = readFileSync(file);
  const peaks = [];
  for (let millions = 1; millions <= 10; millions++) {
    await flood(bytes, millions * LINES);
    peaks.push(megabytes('VmHWM'));
  }
  return [['peak memory after ten million lines, to that after one', peaks[9], peaks[0], 'MB', 1.15]];
}

async function replugRows(programs) {
  programs.options.env.NODE_OPTIONS = `--require ${JSON.stringify(fileURLToPath(new URL('heap-probe.cjs', import.meta.url)))}`;
  const { path, socat: first, core, becomes } = await openBench(programs);
  let socat = first;
  const kilobytesAfter = async (cycles) => {
    for (let cycle = 0; cycle < cycles; cycle++) {
      socat.kill();
      await becomes('offline');
      socat = await plugIn(programs, path);
      await becomes('online');
    }
    process.kill(core, 'SIGUSR2');
    await sleep(1000);
    return Number(readFileSync(join(programs.options.cwd, 'in-use'), 'utf8')) / 1024;
  };
  const early = await kilobytesAfter(CYCLES);
  return [
    [
      `memory in use after ${CYCLES} more replugs, to that after the first ${CYCLES}`,
      await kilobytesAfter(CYCLES),
      early,
      'kB',
      1.05,
    ],
  ];
}

export default async function run({ cli, cache }) {
  const rows = await followRows(cli);
  for (const measure of [floodRows, memoryRows, replugRows])
    rows.push(...(await withPrograms(cli, (programs) => measure(programs, floodFile(cache)))));
  return rows;
}
