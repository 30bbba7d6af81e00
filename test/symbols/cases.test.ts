import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeTrace, fitOf } from '../../main/symbols/decode.ts';
import { findSourceMap } from '../../main/symbols/nearby-files.ts';
import { SymbolFile } from '../../main/symbols/symbol-file.ts';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { baseName } from '../../shared/text.ts';
import { fixture, readJson } from '../support/files.ts';

const CASES = readdirSync(fixture('traces')).filter((name) => existsSync(fixture('traces', name, 'expected.json')));

function symbolsOf(name) {
  const module = new WasmModule(readFileSync(fixture('traces', name, 'module.wasm')));
  return new SymbolFile(module, findSourceMap(module, { fileName: 'module.wasm', folder: fixture('traces', name) }));
}

async function traceOf(name) {
  const [trace, ...others] = await scanTraces([readFileSync(fixture('traces', name, 'trace.txt'))], name);
  expect(others).toEqual([]);
  return trace;
}

function expectFrames(decoded, name) {
  const expected = readJson(fixture('traces', name, 'expected.json')).frames;
  const checked = (location) => Object.fromEntries(Object.entries(location).filter(([, value]) => value !== null));
  const actual = decoded.frames.map(({ locations }) =>
    locations.map((location) => ({ ...location, file: location.file && baseName(location.file) })),
  );
  expect(actual).toMatchObject(expected.map((frame) => frame.map(checked)));
}

it('has every case', () => {
  expect(CASES).toHaveLength(19);
});

describe.each(CASES)('%s', (name) => {
  const [, mode] = readJson(fixture('traces', name, 'expected.json')).flags;

  it('gives the true frames', async () => {
    const decoded = decodeTrace(await traceOf(name), symbolsOf(name), { mode });
    expectFrames(decoded, name);
    expect(decoded.warnings.join()).not.toMatch(/another|damaged/);
  });

  it('gives them without being told the mode', async () => {
    expectFrames(decodeTrace(await traceOf(name), symbolsOf(name)), name);
  });
});

describe('never a confident wrong line', () => {
  it('says so when the trace is from another build', async () => {
    const trace = await traceOf('c-O2-dwarf5-stripped-wamr');
    const decoded = decodeTrace(trace, symbolsOf('c-O0-dwarf4-wamr'));
    expect(decoded.warnings.join()).toContain('another build');
    expect(decoded.frames.flatMap(({ locations }) => locations.map(({ column }) => column))).toEqual(
      Array(5).fill(null),
    );
    expect(fitOf(trace, symbolsOf('c-O0-dwarf4-wamr'), {})).toBe(0);
    expect(fitOf(trace, symbolsOf('c-O2-dwarf5-stripped-wamr'), {})).toBe(2);
  });

  it('names the fast interpreter when the offsets are its own', async () => {
    const name = 'c-O0-wamr-fast-interp';
    expect(decodeTrace(await traceOf(name), symbolsOf(name)).warnings.join()).toContain('fast interpreter');
  });

  it('does not show the last call as the place of a bad access', async () => {
    const trace = await traceOf('c-O2-indirect-wamr');
    const decoded = decodeTrace({ ...trace, frames: trace.frames.slice(1) }, symbolsOf('c-O2-indirect-wamr'));
    expect(decoded.frames[0].locations).toMatchObject([{ function: 'on_burst', line: 12, column: null }]);
    expect(decoded.warnings.join()).toContain('did not record where');
  });

  it('says so when a legacy code page has garbled the exception', async () => {
    const name = 'c-O0-dwarf4-wamr';
    const text = readFileSync(fixture('traces', name, 'trace.txt'), 'utf8').replace('zero', 'zéro');
    const decoded = decodeTrace((await scanTraces([Buffer.from(text, 'latin1')], name))[0], symbolsOf(name));
    expectFrames(decoded, name);
    expect(decoded.warnings).toEqual([expect.stringContaining('not in UTF-8')]);
  });

  it('follows code that had moved in the copy that ran', async () => {
    const name = 'c-O0-dwarf4-wamr';
    const trace = await traceOf(name);
    const frames = trace.frames.map((frame) => ({ ...frame, address: frame.address + 31 }));
    expectFrames(decodeTrace({ ...trace, frames }, symbolsOf(name), { codeShift: 31 }), name);
  });
});
