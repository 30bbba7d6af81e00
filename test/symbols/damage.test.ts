import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeTrace } from '../../main/symbols/decode.ts';
import { demangle } from '../../main/symbols/demangle.ts';
import { findRecordedFile } from '../../main/symbols/nearby-files.ts';
import { openSymbols } from '../../main/symbols/symbols.ts';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { fixture, tempFolder } from '../support/files.ts';
import { damaged, SAVED_AS } from '../support/splits.ts';

async function load(name: string) {
  const read = (file) => readFileSync(fixture('traces', name, file));
  const [trace] = await scanTraces([read('trace.txt')], name);
  const decode = (bytes, sourceMap = null) => decodeTrace(trace, openSymbols({ bytes, sourceMap, debugFile: null }));
  return { read, trace, decode, module: new WasmModule(read('module.wasm')) };
}

describe('damaged DWARF', () => {
  it.each(['cpp-O0-dwarf4-wamr-named', 'cpp-O2-dwarf5-wamr'])(
    'in any section of %s still names every frame',
    async (name) => {
      const { module, trace, decode } = await load(name);
      const sections = module.sections.filter((section) => section.name.startsWith('.debug_'));
      fc.assert(
        fc.property(fc.oneof(...sections.map(({ start, end }) => damaged(module.bytes, start, end))), (bytes) => {
          const outermost = decode(bytes).frames.map(({ locations }) => typeof locations.at(-1).function);
          expect(outermost).toEqual(trace.frames.map(() => 'string'));
        }),
      );
    },
  );

  it('cut off at any point after the code gives the true lines or none, and says where it ends', async () => {
    const { module, decode } = await load('c-O0-dwarf4-wamr');
    const lines = ({ frames }) => frames.map(({ locations }) => locations[0].line);
    const whole = lines(decode(module.bytes));
    const starts = module.sections.map(({ header }) => header);
    let salvaged = 0;
    for (let end = module.section('code').end + 1; end < module.bytes.length; end += 7) {
      if (starts.includes(end)) continue;
      const decoded = decode(module.bytes.subarray(0, end));
      expect(decoded.warnings.join()).toMatch(/damaged: (it is cut short|data ends early)/);
      expect(lines(decoded).map((line, depth) => line ?? whole[depth])).toEqual(whole);
      salvaged += Number(lines(decoded).some(Boolean));
    }
    expect(salvaged).toBeGreaterThan(20);
  });

  it('is named in a warning', async () => {
    const { module, decode } = await load('cpp-O2-dwarf5-wamr');
    const bytes = new Uint8Array(module.bytes);
    bytes[module.sections.find(({ name }) => name === '.debug_info').start + 4] = 9;
    expect(decode(bytes).warnings).toEqual(['The debug information is damaged: DWARF version 9 is not known.']);
  });
});

describe('a source map', () => {
  it.each(Object.keys(SAVED_AS))('saved as %s gives the same lines', async (form) => {
    const { module, read, decode } = await load('as-sourcemap-wamr');
    const map = read('module.wasm.map');
    expect(decode(module.bytes, SAVED_AS[form](`${map}\n`))).toEqual(decode(module.bytes, map));
  });

  it('with any damage leaves the names', async () => {
    const { module, read, decode } = await load('as-sourcemap-wamr');
    fc.assert(
      fc.property(damaged(read('module.wasm.map')), (map) => {
        expect(decode(module.bytes, map).frames[0].locations[0].function).toBe('pattern/Pattern#duty');
      }),
    );
  });
});

describe('demangling', () => {
  it.each([
    ['_Z1fILj3ELl4EEPKcv', 'char const* f<3u, 4l>()'],
    ['_Z3getIiEvT_', 'void get<int>(int)'],
    ['_ZZ1fvENKUliE0_clEi', "f()::'lambda0'(int)::operator()(int) const"],
    ['_ZN5meter5total17hc6196000cfc5a61bE', 'meter::total'],
    [
      '_ZNSt3__23minB8nn190107ImEERKT_S3_S3_',
      'unsigned long const& std::__2::min<unsigned long>(unsigned long const&, unsigned long const&)',
    ],
    ['_Zjunk', '_Zjunk'],
    ['main', 'main'],
  ])('gives %s as %s', (name, expected) => {
    expect(demangle(name)).toBe(expected);
  });

  it('still works after any damaged name', () => {
    const name = Buffer.from('_ZN3app4sendIJbiEEEiRN3net4LinkERKNS1_6PacketEDpT_');
    fc.assert(
      fc.property(
        damaged(name, 2),
        (bytes) => void expect(demangle(Buffer.from(bytes).toString('latin1'))).not.toBe(''),
      ),
    );
    expect(demangle('_Z1fv')).toBe('f()');
  });
});

it('finds a recorded path inside the allowed folders, and nowhere else', () => {
  const root = tempFolder();
  const project = join(root, 'project');
  const secret = join(root, 'secret.c');
  mkdirSync(join(project, 'src'), { recursive: true });
  for (const path of [secret, join(project, 'a.c'), join(project, 'src/a.c')]) writeFileSync(path, '');
  symlinkSync(secret, join(project, 'link.c'));
  const find = (path) => findRecordedFile(path, [project]);
  expect(['/ci/build/src/a.c', 'C:\\work\\src\\a.c', '../src/a.c'].map(find)).toEqual(
    Array(3).fill(join(project, 'src/a.c')),
  );
  expect([secret, '../secret.c', 'src/../../secret.c', 'link.c', 'src'].map(find)).toEqual(Array(5).fill(null));
});
