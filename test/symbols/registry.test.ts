import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ConsoleReader } from '../../main/logs/console-reader.ts';
import { TraceScanner } from '../../main/symbols/traces/scanner.ts';
import { CODE_OF_FORMAT } from '../../shared/model/traces.ts';
import { typeErrorsIn } from '../support/compiler.ts';
import { ROOT, tempFile } from '../support/files.ts';
import { CASES, textOfCase } from '../support/traces.ts';

it('compares no trace format with a name', () => {
  const name = `'(?:${Object.keys(CODE_OF_FORMAT).join('|')})'`;
  const comparison = new RegExp(
    `format [!=]== ${name}|${name} [!=]== \\S*format|switch \\((?:trace|raw)\\.format`,
    'i',
  );
  const sources = ['main', 'shared', 'renderer'].flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true })
      .filter((file) => /\.tsx?$/.test(file))
      .map((file) => join(top, file)),
  );
  expect(sources).toContain(join('main/symbols/decode.ts'));
  expect("trace.format !== 'esp-idf'").toMatch(comparison);
  expect(sources.filter((file) => comparison.test(readFileSync(join(ROOT, file), 'utf8')))).toEqual([]);
});

it('does not compile a registry that lacks a format, or a part of one', async () => {
  const lines = [
    `import { TRACE_FORMATS as all, type TraceRegistry } from '${join(ROOT, 'main/symbols/traces/registry.ts')}';`,
    'const { biases, ...wamr } = all.wamr, { zephyr, ...others } = all;',
    'export const whole: TraceRegistry = { ...others, zephyr, wamr: { ...wamr, biases } };',
    'export const withoutPart: TraceRegistry = { ...all, wamr };',
    'export const withoutFormat: TraceRegistry = others;',
  ];
  const errors = await typeErrorsIn(tempFile('entries.mts', lines.join('\n')));
  expect(errors.match(/.*error TS.*/g)).toEqual([
    expect.stringMatching(/entries.mts\(4,.*biases/),
    expect.stringMatching(/entries.mts\(5,.*zephyr/),
  ]);
});

const SAMPLES = [
  ...CASES.map(textOfCase),
  'wasm trap: integer divide by zero\nwasm backtrace:\n    0:   0x1a2 - m!divide\n',
  '  0: 0x0001a2 - .unnamed!divide\nError: [trap] unreachable executed\n',
  'Got exception running wasm code: Exception: unreachable\n',
  "WASM app 'demo' started\nx\nGot exception running WASM code: Exception: unreachable\n",
  'App demo in on_init: heap error: double free [seen at f1@20]\n',
  'Build ID: 0011223344556677\nx\n#00 $f3\n',
  'panicked at src/lib.rs:3:5:\nboom\n',
  'abort: boom in src/a.ts(3:5)\n',
  '#\x1b[1m00: 0x0de1 - $f22\n',
  '#\x1b[K00: 0x0de1 - $f22\n',
  '#\x0000: 0x0de1 - $f22\n',
  'panicked\u00a0at src/lib.rs:3:5: boom\n',
];

it.each(SAMPLES.map((text, index) => [index, text]))(
  'has keywords that find each line of sample %i',
  async (_, text) => {
    // Each line comes in a read of its own, and is not the last of it, which is always looked at.
    const reads = text.split('\n').map((line) => `${line}\n\n`);
    const scanner = new TraceScanner();
    const lines = reads.join('').split('\n').slice(0, -1);
    const expected = [...lines.flatMap((line) => scanner.push(line)), ...scanner.flush()];
    const found = [];
    const reader = new ConsoleReader(
      { lines() {}, trace: (trace) => void found.push(trace), failed: expect.fail },
      false,
    );
    for (const read of reads) reader.write(Buffer.from(read));
    await reader.flush();
    expect(expected).not.toEqual([]);
    expect(found).toEqual(expected);
  },
);

it('passes over ordinary lines, in colour too', () => {
  expect(new TraceScanner().mayPassOver('\x1b[1;32m[00:00:01.000,000] <inf> temp: 21\x1b[0m\r\n')).toBe(true);
});
