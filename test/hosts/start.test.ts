import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { ROOT, tempFile, tempFolder } from '../support/files.ts';
import { buildOf, textOfCase } from '../support/traces.ts';

/** For --require. Notes what became of each code cache, and which of Node's modules were loaded. */
const PROBE = `
  const vm = require('node:vm');
  const rejected = [];
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      rejected.push(this.cachedDataRejected);
    }
  };
  const report = () => JSON.stringify({ rejected, loaded: process.moduleLoadList });
  process.on('exit', () => require('node:fs').writeFileSync(__filename + '.json', report()));`;

it('runs a command from cached code, without the modules of Node that it does not use', async () => {
  const cli = wasmdock();
  const probe = tempFile('probe.cjs', PROBE);
  cli.env.NODE_OPTIONS = `--require ${JSON.stringify(probe)}`;
  const name = 'cpp-O2-dwarf5-wamr';
  await cli.json('symbolicate', `--module=${buildOf(name)}`, tempFile('trace.txt', textOfCase(name)));
  const { rejected, loaded } = JSON.parse(readFileSync(`${probe}.json`, 'utf8'));
  expect(new Set(rejected)).toEqual(new Set([false]));
  expect(loaded).toContain('NativeModule fs');
  expect(loaded.filter((each) => /^NativeModule (net|crypto|child_process|zlib|http)$/.test(each))).toEqual([]);
});

it.each([
  ['missing', (path) => rmSync(path)],
  ['from another V8', (path) => writeFileSync(path, readFileSync(path).fill(0xff, 4, 8))],
])('works where the code cache is %s', async (_, spoil) => {
  const product = tempFolder();
  const dist = join(product, 'dist');
  cpSync(join(ROOT, 'dist'), dist, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(product, 'node_modules'));
  const caches = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.cache'));
  expect(caches).toContain(join('core/main.js.cache'));
  for (const file of caches) spoil(join(dist, file));
  expect((await wasmdock(join(dist, 'wasmdock.cjs')).json('devices')).devices).toEqual([]);
});

it('exports no variable, since the launcher reads a chunk’s exports only once', () => {
  const sources = ['main', 'shared']
    .flatMap((top) => readdirSync(join(ROOT, top), { recursive: true }).map((file) => join(ROOT, top, file)))
    .filter((file) => file.endsWith('.ts') && !file.includes(join('dwarf', 'engine')));
  expect(sources.filter((file) => /^export (let|var) /m.test(readFileSync(file, 'utf8')))).toEqual([]);
});
