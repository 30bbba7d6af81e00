/** `RUNS=100000 npm test -- mutations` is the long form. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeTrace, fitOf } from '../../main/symbols/decode.ts';
import { openSymbols } from '../../main/symbols/symbols.ts';
import { TraceScanner } from '../../main/symbols/traces/scanner.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { FormatError } from '../../main/wasm/reader.ts';
import { fixture } from '../support/files.ts';
import { damaged } from '../support/splits.ts';
import { buildOf, CASES, textOfCase } from '../support/traces.ts';

const numRuns = Number(process.env.RUNS ?? 2000);
const MAX_GROWTH_BYTES = 1024 ** 3;

function scan(text: string) {
  const scanner = new TraceScanner();
  return [...text.split('\n').flatMap((line) => scanner.push(line)), ...scanner.flush()];
}

const open = (bytes) => openSymbols({ bytes, sourceMap: null, debugFile: null });

/** Counts the inputs that were decoded, so that a test cannot pass by refusing them all. */
function survives(inputs, decode) {
  const before = process.memoryUsage.rss();
  let decoded = 0;
  let peak = 0;
  const check = (input) => {
    try {
      for (const [trace, symbols] of decode(input)) {
        fitOf(trace, symbols, {});
        const { frames } = decodeTrace(trace, symbols);
        if (frames.length !== trace.frames.length || frames.some(({ locations }) => locations.length === 0))
          throw new Error('a frame was lost');
        symbols.sourceFile('a.c');
      }
      if (++decoded % 100 === 0) peak = Math.max(peak, process.memoryUsage.rss());
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  };
  fc.assert(fc.property(inputs, check), { numRuns });
  expect(decoded).toBeGreaterThan(numRuns / 2);
  expect(peak - before).toBeLessThan(MAX_GROWTH_BYTES);
}

function builds(names: string[], part: (bytes) => [number?, number?], pathOf = buildOf) {
  return fc.oneof(
    ...names.map((name) => {
      const bytes = readFileSync(pathOf(name));
      const [trace] = scan(textOfCase(CASES.includes(name) ? name : 'native-arm-zephyr'));
      return damaged(bytes, ...part(bytes)).map((copy) => [trace, copy]);
    }),
  );
}

const MODULES = ['cpp-O2-dwarf5-wamr', 'cpp-O0-dwarf4-wamr-named', 'c-O2-lto-v8'];
const withBuild = ([trace, bytes]) => [[trace, open(bytes)]];
const debugSections = (bytes) => new WasmModule(bytes).sections.filter(({ name }) => name.startsWith('.debug_'));
const timeout = 60_000 + 10 * numRuns;

it('DWARF', { timeout }, () =>
  survives(
    builds(MODULES, (bytes) => [debugSections(bytes)[0].start, debugSections(bytes).at(-1).end]),
    withBuild,
  ),
);

it('modules', { timeout }, () =>
  survives(
    builds(MODULES, (bytes) => [0, debugSections(bytes)[0].start]),
    withBuild,
  ),
);

it('ELF', { timeout }, () => {
  const pathOf = (name) => (name.endsWith('.elf') ? fixture('symbols', name) : buildOf(name));
  survives(
    builds(['native-arm-zephyr', 'native-riscv-esp-idf', 'zlib.elf', 'zstd.elf', 'zlib-gnu.elf'], () => [], pathOf),
    withBuild,
  );
});

it('traces', { timeout }, () => {
  const others = ['wasmtime-cpp-details.txt', 'wasm3.txt', 'zephyr-riscv.txt'].map((name) =>
    readFileSync(fixture('symbols', name)),
  );
  const texts = [...CASES.map((name) => Buffer.from(textOfCase(name))), ...others];
  const symbols = ['cpp-O2-dwarf5-firefox', 'native-riscv-esp-idf'].map((name) => open(readFileSync(buildOf(name))));
  const inputs = fc.oneof(...texts.map((text) => damaged(text)));
  survives(inputs, (bytes) =>
    scan(Buffer.from(bytes).toString()).flatMap((trace) => symbols.map((each) => [trace, each])),
  );
});
