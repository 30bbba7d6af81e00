import { copyFileSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { segmentPath } from '../../main/logs/stored-log.ts';
import { distinctGaps } from '../../shared/model/logs.ts';
import { newLog, read, readAll, readPages, run, texts } from '../support/stored-log.ts';

const gapsIn = (log, query = {}) => distinctGaps(readPages(log, query).flatMap(({ gaps }) => gaps));
const gap = (line, count) => ({ device: 'a', line, count });

/** Keeps that many whole lines of a segment, and half of the next. */
function cut(path, lines) {
  truncateSync(path, readFileSync(path, 'latin1').split('\n', lines).join('\n').length + 5);
}

/** As release 0.1.0 left them, and as a repair of its database does. */
function forgetSizes(database) {
  database.run('UPDATE log_segments SET lines = NULL, bytes = NULL, earliest = NULL, latest = NULL');
}

describe('a log that has lost lines', () => {
  const DAMAGE = [
    ['its first segment deleted', 0, rmSync, gap(0, 4096)],
    ['a middle segment deleted', 4096, rmSync, gap(4096, 4096)],
    ['a middle segment cut', 4096, (path) => cut(path, 100), gap(4196, 3996)],
    ['its last segment deleted', 8192, rmSync, gap(8192, 1808)],
    ['its last segment cut', 8192, (path) => cut(path, 8), gap(8200, 1800)],
  ];

  it.each(DAMAGE)('with %s says how many, whatever is looked for', (_, start, damage, expected) => {
    const { log, open, fill, folder } = newLog();
    fill(10_000);
    log.close();
    damage(segmentPath(folder, start));
    for (const each of [log, open()]) {
      for (const query of [{}, { backward: true }, { filter: { text: 'absent' } }, { filter: { level: 'error' } }])
        expect(gapsIn(each, query), JSON.stringify(query)).toEqual([expected]);
      const entries = readAll(each, {});
      expect(entries).toHaveLength(10_000 - expected.count + 1);
      expect(entries[expected.line]).toMatchObject({
        kind: 'mark',
        text: `${expected.count.toLocaleString('en')} lines are missing here`,
      });
    }
  });

  it.each(DAMAGE.slice(0, 3))('with %s says so though its sizes were never noted', (_, start, damage, expected) => {
    const { open, fill, folder, database } = newLog();
    fill(10_000);
    forgetSizes(database);
    damage(segmentPath(folder, start));
    open().close();
    expect(gapsIn(open(), { filter: { text: 'absent' } })).toEqual([expected]);
  });

  it('says nothing to a reader of another part', () => {
    const { log, fill, folder } = newLog();
    fill(10_000);
    cut(segmentPath(folder, 4096), 100);
    expect(read(log, { first: [4096], limit: 50 }).gaps).toEqual([]);
    expect(read(log, { backward: true }).gaps).toEqual([]);
  });

  it('says so when a block of a segment reads as zeros', () => {
    const { log, fill, folder } = newLog();
    fill(100);
    const path = segmentPath(folder, 0);
    const bytes = readFileSync(path);
    writeFileSync(path, bytes.fill(0, bytes.indexOf('line 10'), bytes.indexOf('line 30')));
    expect(gapsIn(log)).toEqual([gap(80, 20)]);
  });

  it.each([
    ['deleted', (folder) => rmSync(folder, { recursive: true }), 0],
    ['cut', (folder) => cut(segmentPath(folder, 0), 2), 2],
  ])('goes on recording, with the right numbers, when its file is %s meanwhile', (_, damage, left) => {
    const { log, open, fill, folder } = newLog();
    fill(5);
    damage(folder);
    fill(2);
    log.close();
    for (const each of [log, open()]) {
      expect(texts(read(each)).slice(left)).toEqual([`${5 - left} lines are missing here`, 'line 5', 'line 6']);
      expect(read(each).entries.at(-1).line).toBe(6);
    }
  });
});

describe('a log whose database', () => {
  it('is older than it keeps its later segments, and adds to them', () => {
    const { log, open, fill, database } = newLog();
    fill(10_000);
    log.close();
    database.run('DELETE FROM log_segments WHERE first_line > 0');
    const reopened = open();
    reopened.append('output', [Buffer.from('line 10000\n')], 1000);
    expect(readAll(reopened, {}).map(({ text }) => text)).toEqual(run(0, 10_001).map((line) => `line ${line}`));
  });

  it('is replaced shows its lines, says that they are not stored, and stores them when it is back', async () => {
    const { log, open, fill, folder, database } = newLog();
    fill(1);
    renameSync(database.path, `${database.path}.away`);
    copyFileSync(`${database.path}.away`, database.path);
    writeFileSync(segmentPath(folder, 0), "1 | another device's\n");
    fill(2);
    expect(log.problem.message).toMatch(/^The log of a is not being stored.*was deleted or replaced/);
    expect(texts(read(log, { first: [1] }))).toEqual(['line 1', 'line 2']);
    expect(readFileSync(segmentPath(folder, 0), 'utf8')).toBe("1 | another device's\n");

    renameSync(`${database.path}.away`, database.path);
    await expect.poll(() => log.problem).toBeNull();
    expect(texts(read(open(), { first: [1] }))).toEqual(['line 1', 'line 2']);
  });
});

it('finds every line in a span of time, however the clock has stepped', () => {
  const { log, open, add, database } = newLog();
  const batches = fc.sample(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 1500 })), { seed: 14, numRuns: 30 });
  const times = batches.flatMap(([time, count]) => {
    add(time, ...Array(count).fill('x\n'));
    return Array(count).fill(time);
  });
  log.close();
  const noted = open();
  forgetSizes(database);
  const logs = [log, noted, open()];
  fc.assert(
    fc.property(fc.nat(40), fc.nat(3), fc.boolean(), fc.nat(2), (since, length, backward, which) => {
      const filter = { since, until: since + length };
      const found = readAll(logs[which], { filter, backward }).map(({ line }) => line);
      expect(found).toEqual(run(0, times.length).filter((line) => times[line] >= since && times[line] <= filter.until));
    }),
    { numRuns: 25 },
  );
});
