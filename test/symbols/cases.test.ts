import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeTrace, fitOf } from '../../main/symbols/decode.ts';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { codeOf } from '../../main/wasm/strip.ts';
import { fixture, readJson } from '../support/files.ts';
import { buildOf, CASES, expectFrames, onlyTrace, symbolsAt, textOfCase } from '../support/traces.ts';

const symbolsOf = (name) => symbolsAt(buildOf(name));
const traceOf = (name) => onlyTrace(textOfCase(name));

it('has every case', () => {
  expect(CASES).toHaveLength(22);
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

  it('finds that no case fits the code of another', async () => {
    const codeOfCase = (name) => (name.startsWith('native') ? name : String(codeOf(symbolsOf(name).module).bytes));
    for (const name of CASES) {
      const trace = await traceOf(name);
      const own = codeOfCase(name);
      const exact = CASES.filter((other) => codeOfCase(other) !== own && fitOf(trace, symbolsOf(other), {}) === 2);
      expect(exact, name).toEqual([]);
    }
  });

  it('does not take a lone frame’s word for it', async () => {
    const name = 'c-O0-dwarf4-wamr';
    const trace = await traceOf(name);
    const decoded = decodeTrace(
      { ...trace, exception: 'unreachable', frames: trace.frames.slice(0, 1) },
      symbolsOf(name),
    );
    expect([decoded.frames[0].locations[0].column, decoded.warnings[0]]).toEqual([
      null,
      expect.stringContaining('another build'),
    ]);
  });

  it.each(['c-O0-dwarf4-wamr', 'cpp-O2-dwarf5-stripped-v8', 'native-riscv-esp-idf'])(
    '%s, cut at any point, gives true lines or a warning',
    async (name) => {
      const text = textOfCase(name);
      const symbols = symbolsOf(name);
      const whole = decodeTrace(await traceOf(name), symbols).frames;
      for (let end = 0; end < text.length; end++) {
        for (const trace of await scanTraces([Buffer.from(text.slice(0, end))], name).catch(() => [])) {
          const { frames, warnings } = decodeTrace(trace, symbols);
          const sure = warnings.length > 0 ? frames.slice(0, frames.length > 2 ? -1 : 0) : frames;
          expect(sure, `at ${end}`).toEqual(whole.slice(0, sure.length));
        }
      }
    },
  );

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
    expect(decoded.warnings).toEqual([
      expect.stringContaining('--encoding windows-1252'),
      expect.stringContaining('not in UTF-8'),
    ]);
  });

  it('follows code that had moved in the copy that ran', async () => {
    const name = 'c-O0-dwarf4-wamr';
    const trace = await traceOf(name);
    const frames = trace.frames.map((frame) => ({ ...frame, address: frame.address + 31 }));
    expectFrames(decodeTrace({ ...trace, frames }, symbolsOf(name), { codeShift: 31 }), name);
  });
});
