import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { prepareModule } from '../../main/platforms/prepare.ts';
import { instructionsOf } from '../../main/wasm/instructions.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { Reader } from '../../main/wasm/reader.ts';
import { encodeI32, encodeUleb } from '../../main/wasm/sections.ts';
import { example, fixture } from '../support/files.ts';
import { wat } from '../support/simulator.ts';
import { damaged } from '../support/splits.ts';

const prepare = (bytes, rest = {}) => prepareModule({ module: { name: 'a.wasm', bytes }, ...rest });
const findings = (bytes) => prepare(bytes).report.findings.filter(({ code }) => code !== 'no-debug-info');
const ON_INIT = '(func (export "on_init"))';
const crasher = readFileSync(example('crasher'));
const echo = readFileSync(example('echo'));

it('reads LEB128 back, padded or not', () => {
  fc.assert(
    fc.property(fc.nat(0xffffffff), fc.nat(5), fc.integer(), (unsigned, padding, signed) => {
      const reader = new Reader(Uint8Array.from([...encodeUleb(unsigned, padding), ...encodeI32(signed)]));
      expect([reader.uleb(), reader.sleb(), reader.done]).toEqual([unsigned, signed, true]);
    }),
  );
});

it.each([example('greeter'), fixture('traces/rust-O2-legacy-panic-wamr/module.wasm')])(
  'reads %s as V8 does',
  (path) => {
    const module = new WasmModule(readFileSync(path));
    const compiled = new WebAssembly.Module(module.bytes);
    expect(module.imports()).toMatchObject(WebAssembly.Module.imports(compiled));
    expect(module.exports()).toMatchObject(WebAssembly.Module.exports(compiled));
    for (const body of module.bodies())
      expect([...instructionsOf(module.bytes, body)].at(-1)).toMatchObject({ opcode: 0x0b, end: body.end });
  },
);

describe('preparing', () => {
  it('strips the debug sections and leaves the code where it was', () => {
    const { sent, sentCodeStart, report } = prepare(crasher);
    expect(new WasmModule(sent).sections.filter(({ kind }) => kind === 'custom')).toEqual([]);
    expect(crasher.subarray(0, sent.length).equals(sent)).toBe(true);
    expect([sentCodeStart, report.debugInfo, report.findings]).toEqual([0x147, 'dwarf', []]);
  });

  it('refuses a module that is cut inside any section', () => {
    const boundaries = new WasmModule(echo).sections.filter(({ start }) => start >= 0x100).map(({ end }) => end);
    for (let length = 0; length < echo.length; length++) {
      if (boundaries.includes(length)) continue;
      expect(() => prepare(echo.subarray(0, length)), `${length} bytes`).toThrow(
        expect.objectContaining({ code: 'malformed-file' }),
      );
    }
  });

  it('refuses an empty section, which aborts a real device', () => {
    expect(() => prepare(Buffer.concat([echo, Buffer.of(0, 0)]))).toThrow(/section at 0x\w+ is empty/);
  });

  it('sends only what V8 accepts, whatever the damage', () => {
    fc.assert(
      fc.property(damaged(echo), (bytes) => {
        let sent: Uint8Array;
        try {
          sent = prepare(bytes).sent;
        } catch (error) {
          expect(error.code, error.stack).toBe('malformed-file');
          return;
        }
        expect(WebAssembly.validate(sent)).toBe(true);
      }),
    );
  });

  it('refuses symbols that are of other code', () => {
    expect(() => prepare(echo, { symbols: { name: 'b.wasm', bytes: crasher } })).toThrow(
      'b.wasm has other code than a.wasm',
    );
  });

  it('takes an AOT file only whole', () => {
    const aot = readFileSync(fixture('wamr/echo.aot'));
    expect(prepare(aot, { symbols: { name: 'b.wasm', bytes: crasher } })).toMatchObject({
      sent: aot,
      report: { kind: 'aot', debugInfo: 'dwarf' },
    });
    for (let length = 4; length < aot.length; length++)
      expect(() => prepare(aot.subarray(0, length))).toThrow('not a valid module');
  });
});

describe('the verdict', () => {
  it.each([
    ['(func (export "main"))', 'blocker', 'missing-on-init', 'on_init'],
    [`(import "env" "g" (global i32)) ${ON_INIT}`, 'blocker', 'unlinkable-import', 'env.g'],
    ['(func (export "on_init") (drop (v128.const i32x4 1 2 3 4)))', 'blocker', 'unsupported-feature', 'SIMD'],
    [`(import "env" "led_on" (func)) ${ON_INIT}`, 'warning', 'unknown-import', 'env.led_on'],
    [
      `(import "env" "abort" (func (param i32 i32 i32 i32))) ${ON_INIT}`,
      'warning',
      'import-signature',
      'the device has (i32)',
    ],
    [`(import "env" "wasm_sub_event" (func (param i32))) ${ON_INIT}`, 'warning', 'missing-handler', 'on_request'],
    [`(func (export "on_request")) ${ON_INIT}`, 'warning', 'handler-signature', '(i32, i32)'],
  ])('on %s is the %s %s', (fields, severity, code, named) => {
    expect(findings(wat(`(module ${fields})`))).toMatchObject([
      { severity, code, message: expect.stringContaining(named) },
    ]);
  });

  it("blocks clang 19's padded indirect calls, and names the flag that avoids them", () => {
    const [finding] = findings(readFileSync(fixture('traces/c-O2-indirect-wamr/module.wasm')));
    expect(finding).toMatchObject({
      message: expect.stringContaining('reference types'),
      hint: expect.stringContaining('-mcpu=mvp'),
    });
  });

  it.each(['crasher', 'echo', 'ticker', 'greeter'])('finds nothing wrong with %s', (name) => {
    expect(findings(readFileSync(example(name)))).toEqual([]);
  });
});
