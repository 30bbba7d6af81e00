import { appendFileSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatEntries } from '../../main/logs/formats.ts';
import { cursorAt } from '../../main/logs/reading.ts';
import { segmentPath } from '../../main/logs/stored-log.ts';
import { Database } from '../../main/store/database.ts';
import { LogWindow } from '../../renderer/logs/log-window.ts';
import { tempFolder } from '../support/files.ts';
import { newLog, read, readAll, run, texts } from '../support/stored-log.ts';

describe('the stored log', () => {
  it('reads forwards and backwards across segments, after a restart too', () => {
    const { open, fill } = newLog();
    fill(10_000);
    const log = open();
    expect(read(log, { first: [4095], limit: 2 })).toMatchObject({
      scanned: { first: [4095], end: [4097] },
      stored: { end: [10_000] },
      done: false,
    });
    expect(texts(read(log, { first: [4095], limit: 2 }))).toEqual(['line 4095', 'line 4096']);
    expect(texts(read(log, { end: [4097], backward: true, limit: 2 }))).toEqual(['line 4095', 'line 4096']);
    expect(readAll(log, { filter: { text: 'LINE 777' } }).map(({ line }) => line)).toEqual([777, ...run(7770, 7780)]);
  });

  it('drops the oldest lines past its limit, and keeps the numbers of the rest', () => {
    const { log, fill, folder } = newLog(5000);
    fill(20_000);
    expect([log.first, log.end]).toEqual([8192, 20_000]);
    expect(texts(read(log, { limit: 1 }))).toEqual(['line 8192']);
    expect(readdirSync(folder)).toHaveLength(3);
  });

  it('carries on after a record that was cut short, and keeps bytes that are not text', () => {
    const { open, fill, folder } = newLog();
    fill(1);
    appendFileSync(join(folder, readdirSync(folder)[0]), '1000 | half a li');
    const log = open();
    log.append('output', [Buffer.of(0x61, 0, 0xff), Buffer.from('\r\n')], 2000);
    expect(texts(read(log))).toEqual(['line 0', 'a\0\ufffd']);
    expect(read(log, { first: [1], hex: true }).entries.map(({ hex }) => hex)).toEqual(['6100ff', '0d0a']);
  });

  it('stays readable on a full disk, says so, and stores what it held once there is room', async () => {
    const { log, open, fill, folder } = newLog();
    fill(4096);
    symlinkSync('/dev/full', segmentPath(folder, 4096));
    fill(10);
    expect(log.problem.message).toBe('The log of a is not being stored: the disk is full.');
    expect(texts(read(log, { backward: true, limit: 11 }))).toEqual(run(4095, 4106).map((line) => `line ${line}`));
    rmSync(segmentPath(folder, 4096));
    await expect.poll(() => log.problem).toBeNull();
    fill(1);
    expect(readAll(open(), {}).map(({ text }) => text)).toEqual(run(0, 4107).map((line) => `line ${line}`));
  });

  it('holds no more than its limit meanwhile, and marks how many lines that cost', async () => {
    const { log, open, fill, folder } = newLog();
    mkdirSync(segmentPath(folder, 0), { recursive: true });
    fill(100_000, ' '.repeat(400));
    expect([...log.stored.held.values()].reduce((sum, { length }) => sum + length, 0)).toBeLessThan(35 * 2 ** 20);
    await expect.poll(() => log.problem).toBeNull();
    const entries = readAll(open(), {});
    const lost = (100_001 - entries.length).toLocaleString('en');
    expect(entries.slice(-2).map(({ text }) => text.trim())).toEqual([
      'line 99999',
      `${lost} lines could not be stored, for want of room`,
    ]);
  });
});

describe('filters', () => {
  const found = (filter) => {
    const { log, add } = newLog();
    add(1000, 'E (1) wifi: \x1b[31mTIME\x1b[0mout\n', '<12>1 - Dock wifi - - - Ärger (1)\n');
    add(2000, 'I (2) app: timeouts 1000\n');
    return read(log, { filter }).entries;
  };
  it.each([
    [{ text: 'timeout' }, [0, 2]],
    [{ text: 'äRGER (' }, [1]],
    [{ text: '1000' }, [2]],
    [{ pattern: { source: '^I .*\\d$' } }, [2]],
    [{ pattern: { source: 'timeout$', ignoreCase: true } }, [0]],
    [{ level: 'warn' }, [0, 1]],
    [{ source: 'WIFI' }, [0, 1]],
    [{ source: 'dock' }, [1]],
    [{ since: 1001 }, [2]],
    [{ until: 1000 }, [0, 1]],
  ])('such as %j find lines %j', (filter, lines) => {
    expect(found(filter).map(({ line }) => line)).toEqual(lines);
  });

  it('say where they matched', () => {
    expect(found({ text: 'timeout' })[0].found).toEqual([[12, 19]]);
  });

  it('refuse a bad pattern, and stop a slow one', () => {
    const { log, add } = newLog();
    add(1, `${'a'.repeat(50)}!\n`);
    expect(() => read(log, { filter: { pattern: { source: '(' } } })).toThrow('Unterminated group');
    expect(() => read(log, { filter: { pattern: { source: '(a+)+$' } } })).toThrow('too slow');
  });
});

describe('several logs', () => {
  it('merge by time, each line once, whatever the direction and the size of a page', () => {
    const database = Database.open(join(tempFolder(), 'db'));
    let count = 0;
    const steps = fc.array(fc.array(fc.nat(3), { maxLength: 12 }), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(steps, fc.integer({ min: 1, max: 5 }), fc.boolean(), (all, limit, backward) => {
        const logs = all.map((own) => {
          const { log, add } = newLog(Infinity, `d${count++}`, database);
          let time = 1;
          for (const step of own) {
            time += step;
            add(time, log.end % 2 ? 'odd\n' : 'even\n');
          }
          return log;
        });
        const entries = readAll(logs, { limit, backward, filter: { text: 'even' } });
        expect(entries.map(({ time }) => time)).toEqual(entries.map(({ time }) => time).sort());
        for (const { stored } of logs)
          expect(entries.filter(({ device }) => device === stored.device).map(({ line }) => line)).toEqual(
            run(0, stored.end).filter((line) => line % 2 === 0),
          );
      }),
      { numRuns: 60 },
    );
  });

  it('are each found at the time of a line of one', () => {
    const a = newLog();
    const b = newLog();
    for (const time of [10, 20, 30]) a.add(time, 'a\n');
    for (const time of [5, 15, 25]) b.add(time, 'b\n');
    expect(cursorAt([a.log.stored, b.log.stored], 0, 1)).toEqual([1, 2]);
  });
});

it('exports cells that no spreadsheet takes for a formula, and text that drives no terminal', () => {
  const { log, add } = newLog();
  add(0, '=cmd|"x"\n', ' @SUM(1)\n', '-3\n', '\x1b]0;title\x07\x1b[8mhidden\x1b[2J\x9b\n');
  const { entries } = read(log);
  const cells = formatEntries(entries, { format: 'csv' })
    .split('\r\n')
    .map((row) => row.split(',').slice(8).join());
  expect(cells).toEqual([`"'=cmd|""x"""`, `"' @SUM(1)"`, `"'-3"`, '"hidden\\x9b"', '']);
  expect(formatEntries(entries.slice(3), { format: 'text', colour: true, terminal: true })).toBe(
    '\x1b[8mhidden\\x9b\x1b[0m\n',
  );
  expect(formatEntries(entries, { format: 'values', heading: true })).toBe(
    'time,device,field,value\r\n1970-01-01T00:00:00.000Z,a,"value 1",-3\r\n',
  );
});

describe("the page's window on it", () => {
  function windowOn(log, filter = {}) {
    const view = { lines: [] };
    const logWindow = new LogWindow(
      async (query) => read(log, { ...query, filter }),
      ({ entries }) => {
        view.lines = entries.map(({ line }) => line);
      },
    );
    return { logWindow, view };
  }

  it('skips to the end of a flood, and goes back and forth with no gap, holding little', async () => {
    const { log, fill } = newLog();
    const { logWindow, view } = windowOn(log);
    for (const count of [3, 2]) {
      fill(count);
      await logWindow.catchUp();
    }
    expect(view.lines).toEqual(run(0, 5));
    fill(49_995);
    await logWindow.catchUp();
    for (let page = 0; page < 20; page++) await logWindow.extend('start');
    expect(view.lines).toEqual(run(41_600, 44_400));
    await logWindow.extend('end');
    expect(view.lines).toEqual(run(42_000, 44_800));
    expect(await logWindow.jumpTo(async () => [100])).toMatchObject({ line: 100 });
    expect(view.lines).toEqual(run(0, 500));
  });

  it('searches the whole log, and then only what is new', async () => {
    const { log, fill } = newLog();
    fill(100_000);
    const { logWindow, view } = windowOn(log, { text: 'line 1234' });
    await logWindow.catchUp();
    fill(23_402);
    await logWindow.catchUp();
    expect(view.lines).toEqual([1234, ...run(12_340, 12_350), 123_400, 123_401]);
  });
});
