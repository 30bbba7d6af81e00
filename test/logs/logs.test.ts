import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DeviceRegistry } from '../../main/devices/registry.ts';
import { DeviceLog } from '../../main/logs/device-log.ts';
import { levelOf } from '../../main/logs/levels.ts';
import { LineSplitter } from '../../main/logs/line-splitter.ts';
import { Database } from '../../main/store/database.ts';
import { LogWindow } from '../../renderer/logs/log-window.ts';
import { tempFolder } from '../support/files.ts';
import { cut, pieceSizes } from '../support/splits.ts';

function split(pieces: Uint8Array[]) {
  const splitter = new LineSplitter();
  return [...pieces.flatMap((piece) => splitter.push(piece)), ...splitter.flush()].map((line) =>
    Buffer.from(line).toString(),
  );
}

describe('lines', () => {
  it('are the same however the bytes arrive, with either ending', () => {
    const line = fc.tuple(fc.string({ unit: 'grapheme' }), fc.constantFrom('\n', '\r\n'));
    fc.assert(
      fc.property(fc.array(line), pieceSizes, (lines, sizes) => {
        expect(split(cut(Buffer.from(lines.flat().join('')), sizes))).toEqual(lines.map(([text]) => text));
      }),
    );
  });

  it.each([
    ['x'.repeat(65536), [65536]],
    ['x'.repeat(65537), [65536, 1]],
    ['€'.repeat(50_000), [65535, 65535, 18930]],
  ])('are split at 64 KiB, between characters, with nothing dropped (%#)', (text, lengths) => {
    const lines = split(cut(Buffer.from(`${text}\r\n`), [4096]));
    expect(lines.map((line) => Buffer.byteLength(line))).toEqual(lengths);
    expect(lines.join('')).toBe(text);
  });

  it.each([
    ['Got exception running wasm code: Exception: unreachable', 'error'],
    ['\x1b[31m[00:00:01.204,711] <err> os: fault', 'error'],
    ['[10:01:02:003 - 7F]: warning: allocate 9 bytes memory failed', 'warn'],
    ['sent 16 bytes to host', 'debug'],
    ['0 errors so far', 'info'],
  ])('such as %j are at level %s', (line, level) => {
    expect(levelOf(line)).toBe(level);
  });
});

function newLog(maxLines?: number) {
  const folder = tempFolder();
  const database = Database.open(join(folder, 'db'));
  const { id } = new DeviceRegistry(database).save('a', { simulates: 'wamr' });
  const open = () => new DeviceLog(database, id, join(folder, 'log'), maxLines);
  const log = open();
  const fill = (count: number) =>
    log.append(
      'output',
      Array.from({ length: count }, (_, index) => Buffer.from(`line ${log.range.end + index}`)),
      1000,
    );
  return { log, open, fill, folder: join(folder, 'log') };
}

const texts = ({ entries }) => entries.map(({ text }) => text);

describe('the stored log', () => {
  it('reads forwards and backwards across segments, after a restart too', () => {
    const { open, fill } = newLog();
    fill(10_000);
    const log = open();
    expect(log.read({ from: 4095, limit: 2 })).toMatchObject({ scanned: { first: 4095, end: 4097 }, end: 10_000 });
    expect(texts(log.read({ from: 4095, limit: 2 }))).toEqual(['line 4095', 'line 4096']);
    expect(texts(log.read({ before: 4097, limit: 2 }))).toEqual(['line 4095', 'line 4096']);
    expect(texts(log.read({ limit: 5, filter: { text: 'LINE 777' } }))).toEqual([
      'line 7775',
      'line 7776',
      'line 7777',
      'line 7778',
      'line 7779',
    ]);
  });

  it('drops the oldest lines past its limit, and keeps the numbers of the rest', () => {
    const { log, fill, folder } = newLog(5000);
    fill(20_000);
    expect(log.range).toEqual({ first: 8192, end: 20_000 });
    expect(texts(log.read({ from: 0, limit: 1 }))).toEqual(['line 8192']);
    expect(readdirSync(folder)).toHaveLength(3);
  });

  it('carries on after a record that was cut short, and keeps bytes that are not text', () => {
    const { open, fill, folder } = newLog();
    fill(1);
    appendFileSync(join(folder, readdirSync(folder)[0]), '1000 | half a li');
    const log = open();
    log.append('output', [Buffer.of(0x61, 0, 0xff)], 2000);
    expect(texts(log.read({ limit: 9 }))).toEqual(['line 0', 'a\0\ufffd']);
  });
});

describe("the page's window on it", () => {
  function windowOn(log, filter = {}) {
    const view = { lines: [] };
    const logWindow = new LogWindow(
      async (query) => log.read({ ...query, filter }),
      ({ entries }) => {
        view.lines = entries.map(({ line }) => line);
      },
    );
    return { logWindow, view };
  }
  const run = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

  it('skips to the end of a flood, and goes back with no gap', async () => {
    const { log, fill } = newLog();
    const { logWindow, view } = windowOn(log);
    for (const count of [3, 2]) {
      fill(count);
      await logWindow.catchUp();
    }
    expect(view.lines).toEqual(run(0, 5));
    fill(49_995);
    await logWindow.catchUp();
    await logWindow.loadEarlier();
    expect(view.lines).toEqual(run(48_000, 50_000));
  });

  it('searches the whole log', async () => {
    const { log, fill } = newLog();
    fill(100_000);
    const { logWindow, view } = windowOn(log, { text: 'line 1234' });
    await logWindow.catchUp();
    expect(view.lines).toEqual([1234, ...run(12_340, 12_350)]);
  });
});
