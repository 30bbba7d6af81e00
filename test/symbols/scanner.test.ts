import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scanTraces, TraceScanner } from '../../main/symbols/traces/scanner.ts';
import { fixture } from '../support/files.ts';
import { cut, pieceSizes, SAVED_AS } from '../support/splits.ts';

const eachLine = (change) => (text: string) => Buffer.from(text.replace(/^.*$/gm, change));
const FORMS = {
  ...SAVED_AS,
  'with timestamps': eachLine((line) => `[00:01:02.345] ${line}`),
  'with a syslog prefix': eachLine((line) => `Mar  1 10:00:00 bench wamr[12]: ${line}`),
  'in colour': eachLine((line) => `\x1b[1;31m${line}\x1b[0m`),
  'quoted in Markdown': eachLine((line) => `> ${line}  `),
  'with no-break spaces': eachLine((line) => line.replaceAll(' ', '\u00a0')),
  'with NULs': eachLine((line) => `${line}\0`),
  'with upper-case hex': eachLine((line) => line.replace(/0x\w+/g, (number) => number.toUpperCase())),
  'inside a long log': (text: string) =>
    Buffer.from(`${'see issue #12 at noon\n'.repeat(500)}${text}${'Error: later\n'.repeat(500)}`),
};

const essence = (traces) =>
  traces.map(({ format, exception, message, frames }) => ({ format, exception, message, frames }));
const scan = async (...pieces) =>
  essence(
    await scanTraces(
      pieces.map((piece) => Buffer.from(piece)),
      'the text',
    ),
  );
function scanLines(text: string) {
  const scanner = new TraceScanner();
  return [...text.split('\n').flatMap((line) => scanner.push(line)), ...scanner.flush()];
}

describe.each([
  ['cpp-O0-dwarf4-wamr-named', 'wamr', 'unreachable', 7],
  ['c-O0-wamr-old-format', 'wamr', 'out of bounds memory access', 5],
  ['as-sourcemap-abort-v8', 'v8', 'on time longer than period in pattern.ts:10:5', 4],
  ['cpp-O2-dwarf5-firefox', 'firefox', 'unreachable executed', 3],
  ['rust-O2-legacy-panic-wamr', 'wamr', 'unreachable', 6],
  ['native-arm-zephyr', 'zephyr', 'BUS FAULT: Precise data bus error', 2],
  ['native-riscv-esp-idf', 'esp-idf', 'Load access fault', 4],
  ['wasmtime-cpp.txt', 'wasmtime', 'wasm `unreachable` instruction executed', 3],
  ['wasmtime-cpp-details.txt', 'wasmtime', 'wasm `unreachable` instruction executed', 3],
  ['wasm3.txt', 'wasm3', 'unreachable executed', 3],
  ['zephyr-riscv.txt', 'zephyr', 'Load access fault', 4],
  ['rust-panic.txt', 'rust-panic', 'ready to die', 1],
])('%s', (name, format, exception, length) => {
  const path = name.endsWith('.txt') ? fixture('symbols', name) : fixture('traces', name, 'trace.txt');
  const text = readFileSync(path, 'utf8').replaceAll('\r', '');

  it('is read, and twice if it is there twice', async () => {
    expect(await scan(text, text)).toMatchObject(Array(2).fill({ format, exception, frames: { length } }));
  });

  it.each(Object.keys(FORMS))('is the same %s', async (form) => {
    expect(await scan(FORMS[form](text))).toEqual(await scan(text));
  });

  it('is the same however the stream is split', async () => {
    const expected = await scan(text);
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...Object.values(FORMS).slice(0, -1)), pieceSizes, async (form, sizes) => {
        expect(await scan(...cut(form(text), sizes))).toEqual(expected);
      }),
      { numRuns: 50 },
    );
  });
});

describe("a real device's console", () => {
  it('tells which applet and request a trap with no stack belongs to', () => {
    expect(scanLines(readFileSync(fixture('wamr/captures/crash.console.txt'), 'utf8'))).toMatchObject([
      { exception: 'unreachable', frames: [], origin: { applet: 'crasher', handler: 'on_request', request: '/crash' } },
    ]);
  });

  it('does not blame a request that had already returned', () => {
    const text =
      'App a got request, url /a, action 1\nWasm app process request success.\nGot exception running wasm code: Exception: x';
    expect(scanLines(text)).toMatchObject([{ origin: { applet: null, request: null } }]);
  });

  it("lets another thread's lines fall inside a trace", () => {
    expect(scanLines('#00 $f22\nsent 16 bytes to host\n#01 on_request\n\nException: unreachable')).toMatchObject([
      { frames: { length: 2 } },
    ]);
  });

  it('is not taken for a crash when it counts things', () => {
    expect(scanLines('Exception: none\n#00 sensor ready\n#01 sensor ready\nError: no network\nslot #07 free')).toEqual(
      [],
    );
  });
});

it.each([
  ["thread 'main' panicked at 'no room', src/a.rs:3:9", 'rust-panic', 'no room', 'src/a.rs', 3],
  ['2.46: panicked at src/a.rs:3:9:\nno room\nThe applet aborted.', 'rust-panic', 'no room', 'src/a.rs', 3],
  ['abort: no room in assembly/a.ts(3:9)', 'assemblyscript', 'no room', 'assembly/a.ts', 3],
])('takes %j for a trace of its own', async (text, format, exception, file, line) => {
  expect(await scan(text)).toMatchObject([{ format, exception, frames: [{ printed: [{ file, line }] }] }]);
});

it('finds a stack inside one line of a JSON log', async () => {
  const text = readFileSync(fixture('traces/cpp-O2-dwarf5-stripped-v8/trace.txt'), 'utf8');
  expect(await scan(JSON.stringify({ level: 50, stack: text, pid: 7 }))).toEqual(await scan(text));
});

it('says why there is no trace', async () => {
  await expect(scan('hello')).rejects.toMatchObject({ code: 'no-trace', message: 'the text holds no crash trace.' });
  await expect(scan('Got exception running wasm code: Exception: x')).rejects.toMatchObject({
    hint: expect.stringContaining('DUMP_CALL_STACK'),
  });
});

it('gives only well-formed frames for any text', () => {
  const words = [
    '#00',
    '#01',
    ': ',
    '0x1f',
    ' - ',
    '$f3',
    ' ',
    '\n',
    'Exception: ',
    'Error: ',
    'at ',
    ' (',
    'wasm-function[2]:',
    '@',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words), { maxLength: 200, size: 'max' }), (parts) => {
      const frames = scanLines(parts.join('')).flatMap((trace) => trace.frames);
      expect(
        frames.filter(({ address, functionIndex, name }) => Number.isNaN(address) || (functionIndex === null && !name)),
      ).toEqual([]);
    }),
  );
});
