import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { prepareModule } from '../../main/platforms/prepare.ts';
import { withoutSideTable, withSideTable } from '../../main/protocols/wasefire/side-table.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { DockError } from '../../shared/errors.ts';
import { example, fixture, lineOf, testApplet } from '../support/files.ts';
import { wat } from '../support/simulator.ts';
import { damaged } from '../support/splits.ts';
import { applet, hex, stripped, unhex } from '../support/wasefire.ts';

function findings(bytes: Uint8Array, board = null) {
  const { report } = prepareModule({ module: { name: 'a.wasm', bytes } }, { platform: 'wasefire', board });
  return report.findings.filter(({ code }) => code !== 'no-debug-info');
}

const sized = (size: number) => applet({}, { rest: `(data (i32.const 0) "${'a'.repeat(size)}")` });

describe('the verdict', () => {
  it.each([
    ['nothing wrong', applet({ dp: 2 }, {}), null, []],
    ['no main', wat('(module (func (export "init")))'), null, ['blocker missing-export']],
    [
      'a main that takes arguments',
      wat('(module (func (export "init")) (func (export "main") (param i32)))'),
      null,
      ['blocker export-signature'],
    ],
    [
      'no alloc or cb0, which may go unused',
      applet({ sf: 3, ta: 2 }, {}),
      null,
      ['warning missing-export', 'warning missing-export'],
    ],
    [
      'a known import with other parameters',
      applet({ pv: 1 }, { rest: '(func (export "alloc") (param i32 i32) (result i32) (i32.const 8))' }),
      'host',
      ['blocker import-signature'],
    ],
    ['an unknown import', applet({ fancy: 9 }, {}), null, ['warning unknown-import']],
    [
      'WASI',
      wat(
        '(module (import "wasi_snapshot_preview1" "proc_exit" (func (param i32))) (func (export "init")) (func (export "main")))',
      ),
      null,
      ['blocker unlinkable-import'],
    ],
    ['pins, on a board with none', applet({ gc: 0 }, {}), 'host', ['warning board-lacks-import']],
    ['pins, on a board with some', applet({ gc: 0 }, {}), 'nordic', []],
    ['pins, on an unknown board', applet({ gc: 0 }, {}), null, ['warning unknown-board']],
    ['SIMD', applet({}, { main: '(drop (v128.const i32x4 0 0 0 0))' }), null, ['blocker unsupported-feature']],
    ['more than a board’s flash', sized(62_000), 'opentitan', ['blocker flash-too-small']],
    ['more than some boards’ flash', sized(62_000), null, ['warning flash-too-small']],
    [
      'data past one page',
      wat('(module (memory 2) (data (i32.const 70000) "a") (func (export "init")) (func (export "main")))'),
      null,
      ['blocker memory-too-small'],
    ],
    [
      'a stack past one page',
      wat('(module (memory 17) (global (mut i32) (i32.const 1048576)) (func (export "init")) (func (export "main")))'),
      null,
      ['blocker memory-too-small'],
    ],
    [
      'an import called from the start function',
      applet({ lc: 0 }, { rest: '(func $a (drop (call $lc))) (func $b (call $a)) (start $b)' }),
      null,
      ['blocker forbidden-call'],
    ],
    ['an import called from init', applet({ lc: 0 }, { init: '(drop (call $lc))' }), null, ['blocker forbidden-call']],
    [
      'an import that init may not come to',
      applet({ lc: 0 }, { init: '(if (i32.load (i32.const 0)) (then (drop (call $lc))))' }),
      null,
      [],
    ],
    [
      'data past the declared memory',
      wat('(module (memory 0) (data (i32.const 0) "a") (func (export "init")) (func (export "main")))'),
      null,
      ['blocker memory-too-small'],
    ],
    ['a WAMR applet', readFileSync(example('echo')), null, ['blocker other-platform']],
  ])('%s', (_, bytes, board, expected) => {
    expect(findings(bytes, board).map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
  });

  it('names the function and the line that use floating point', () => {
    const line = lineOf(fixture('applets/floaty.c'), 'FLOAT');
    expect(findings(readFileSync(testApplet('floaty')))).toMatchObject([
      { severity: 'blocker', message: expect.stringMatching(`floating point.*to_celsius at .*floaty.c:${line}:`) },
    ]);
  });

  it('gives a verdict or a clear error for any damage', () => {
    const check = (bytes) => {
      try {
        expect(findings(bytes)).toBeInstanceOf(Array);
      } catch (error) {
        expect(error).toBeInstanceOf(DockError);
      }
    };
    fc.assert(fc.property(damaged(stripped(example('counter')), 8), check), { numRuns: 1000 });
  });
});

describe('the side table', () => {
  const header = '0061736d01000000';
  const body = '01040160000003030200 00070f0204696e69740000046d61696e00010a0e0202000b0900034041000d000b0b';
  const table = `003512${hex(Buffer.from('wasefire-sidetable'))}0200 00000a001a00 00002000000022000000 0000230000002c000000`;

  it.each([
    ['new', 'faff00e00000'],
    ['old', 'faff00000000'],
  ])('has a backward branch in the %s format', (format, entry) => {
    const prepared = withSideTable(new WasmModule(unhex(header + body)), format);
    expect(prepared).toEqual(unhex(header + table + entry + body));
    expect(withoutSideTable(new WasmModule(prepared))).toEqual(unhex(header + body));
  });

  it('blocks a module with more branches than the table holds', () => {
    const main = `(block $out ${'(br_if $out (call $lc)) '.repeat(11_000)})`;
    expect(findings(applet({ lc: 0 }, { main })).map(({ code }) => code)).toContain('side-table-overflow');
  });
});
