import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readScenario } from '../../main/scenarios/scenario.ts';
import { parseSignature } from '../../main/simulator/extensions/signature.ts';
import { checkSimulation } from '../../main/simulator/setup/check.ts';
import { readMock } from '../../main/simulator/setup/mock-file.ts';
import { readSamples } from '../../main/simulator/setup/samples.ts';
import { readAot } from '../../main/wasm/aot.ts';
import { FormatError } from '../../main/wasm/reader.ts';
import { boardInputWords, parseBoardInput } from '../../shared/board-input.ts';
import { DockError } from '../../shared/errors.ts';
import { fixture } from '../support/files.ts';

/** Texts that are a good one with a few pieces cut out, or put in from elsewhere in it. */
function damaged(text: string) {
  const place = fc.nat(text.length);
  return fc
    .array(fc.tuple(place, fc.nat(6), place, fc.nat(8)), { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (now, [at, cut, from, length]) => now.slice(0, at) + text.slice(from, from + length) + now.slice(at + cut),
        text,
      ),
    );
}

/** Whatever the text, it is read, or refused with a line that it has. */
function expectReadOrPlaced(text: string, read: (text: string) => unknown) {
  fc.assert(
    fc.property(damaged(text), (given) => {
      let line = 1;
      try {
        read(given);
      } catch (error) {
        expect(error).toBeInstanceOf(DockError);
        line = Number(/^f:(\d+): \S/.exec(error.message)?.[1]);
      }
      expect(line >= 1 && line <= given.split('\n').length + 1).toBe(true);
    }),
  );
}

describe('CSV', () => {
  const read = (text) => readSamples('f', text);

  it.each([
    'Title\ntime_s;"x";y\n0;1,5;-2\n0,5;3;40\n',
    '# log\n,Date,Time,lux,door\n0,13/01/24,11:59:00 PM,"1,200.5",on\n1,14/01/24,12:01:00 AM,,off\nTotal\n',
  ])('reads or places any damage to %j', (text) => expectReadOrPlaced(text, read));
});

describe('mock files', () => {
  const read = (text) => readMock({ name: 'f', text });
  const GOOD =
    '# {one}\n[[ops]]\nkind = "i2c_read"\nhandle = 7\naddr = 0x48\ndata_in = [1, 2]\nres = 0\n\n[[ops]]\nkind = "gpio_set"\nhandle = 1\nstate = "low"\nres = 0\n';

  it('reads ops with their lines', () => {
    expect(read(GOOD)).toEqual([
      { line: 2, kind: 'i2c_read', fields: { handle: 7, addr: 0x48, data_in: [1, 2] }, res: 0 },
      { line: 9, kind: 'gpio_set', fields: { handle: 1, state: 'low' }, res: 0 },
    ]);
  });

  it.each([
    ['handle = 1', 'handle = ', 'f:11: It is not valid TOML'],
    ['gpio_set', 'gpio_put', 'f:9: "gpio_put" is not a kind of op.'],
    ['handle = 1\n', '', 'f:9: This gpio_set lacks handle.'],
    ['[1, 2]', '[1, 256]', 'f:2: The data_in of this i2c_read is not valid.'],
    ['addr', 'address', 'f:2: i2c_read has no field "address".'],
    [/ops/g, 'calls', 'f:1: It has no list of tables named ops.'],
  ])('refuses %s as %j', (from, to, message) => {
    expect(() => read(GOOD.replace(from, to))).toThrow(message);
  });

  it('reads or places any damage', () => expectReadOrPlaced(GOOD, read));
});

describe('scenarios', () => {
  const read = (text) => readScenario({ name: 'f', text }, 'wamr', (name) => ({ name, text: 'x\n1\n' }));
  const GOOD = `seed: 7
device:
  tier: llvm-jit
  sensors: { a: "sine:0..1:1s", b: b.csv }
steps:
  - request: { url: /x, method: put, data: { level: { int32: 3 } } }
  - &wait { advance: 5ms }
  - *wait
  - Sensor a -1.5
  - expect:
      log-matches: ^a+$
      response: { status: 68, hex: 0010 }
    within: 1s
`;

  it('reads steps with their lines, and scalars as they were written', () => {
    const { steps, device } = read(GOOD);
    expect(device).toMatchObject({
      seed: 7,
      tier: 'optimized',
      sensors: [{ name: 'a' }, { name: 'b', csv: 'x\n1\n' }],
    });
    expect(steps).toMatchObject([
      { line: 6, asked: { url: '/x', method: 'PUT' } },
      { line: 7, ms: 5 },
      { ms: 5 },
      { line: 9, actions: [{ type: 'sensor', name: 'a', value: -1.5 }] },
      { line: 11, withinMs: 1000 },
      { line: 12, withinMs: 1000 },
    ]);
    expect(steps[5].check.test({ answer: { status: 68, hex: '0010', payload: null } })).toBe(null);
  });

  it.each([
    ['  tier', '\ttier', 'f:3: It is not valid YAML'],
    ['llvm-jit', 'interp', 'f:3: The running mode "interp" is not supported.'],
    ['tier: llvm-jit', 'board: nordic', 'f:3: A simulated WAMR device has no choice of board.'],
    ['tier: llvm-jit', 'extensions: ./mine.mjs', 'f:3: "./mine.mjs" is not known here.'],
    ['sine:', 'sin:', 'f:4: The sensor a cannot follow'],
    ['int32: 3', 'int8: 300', 'f:6: "level" does not fit the type int8.'],
    ['5ms', '5', 'f:7: "5" is not a duration.'],
    ['Sensor a -1.5', 'pause', 'f:9: "pause" is not known here.'],
    ['-1.5', 'warm', 'f:9: "sensor a warm" is not something to do to a board.'],
    ['^a+$', '(a', 'f:11: Invalid regular expression'],
    ['hex: 0010', 'hex: 001', 'f:12: "001" is not whole bytes of hex.'],
    ['within: 1s', 'advance: 1s', 'f:13: A step does one thing.'],
    [/steps:.*/s, '', 'f:1: It has no steps.'],
  ])('refuses %s as %j', (from, to, message) => {
    expect(() => read(GOOD.replace(from, to))).toThrow(message);
  });

  it('reads or places any damage', () => expectReadOrPlaced(GOOD, read));
});

it('writes each action in words that read back as it', () => {
  const small = fc.nat(255);
  const pin = fc.nat(255);
  const action = fc.oneof(
    fc.record({ type: fc.constant('button'), index: small, pressed: fc.boolean() }),
    fc.record({ type: fc.constant('pin'), index: pin, level: fc.constantFrom(true, false, null) }),
    fc.record({ type: fc.constant('wire'), pins: fc.array(pin) }),
    fc.record({
      type: fc.constant('send'),
      port: fc.constant('uart'),
      bytes: fc.oneof(
        fc.uint8Array(),
        fc.string().map((text) => new TextEncoder().encode(`${text}\n`)),
      ),
    }),
    fc.record({
      type: fc.constant('sensor'),
      name: fc.constant('Temp.1'),
      value: fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
    }),
    fc.record({ type: fc.constant('pointer'), x: small, y: small, down: fc.boolean() }),
  );
  fc.assert(
    fc.property(action, (given) => void expect(parseBoardInput(boardInputWords(given).join(' '))).toEqual([given])),
  );
});

it('takes or refuses any words for a sensor, a grant, a part or a signature', () => {
  const outcome = (work) => {
    try {
      work();
      return 'taken';
    } catch (error) {
      return error instanceof DockError || error.name === 'Error' ? 'refused' : error;
    }
  };
  const cases = [
    ['sine:-1..1.5:2s', (source) => checkSimulation({ platform: 'wamr', sensors: [{ name: 'a', source }] })],
    ['tcp:10.0.0.1:80=localhost:8080', (grant) => checkSimulation({ platform: 'wamr', grants: [grant] })],
    ['eeprom@0x50', (part) => checkSimulation({ platform: 'embedded-wasm', parts: [part] })],
    ['(key: bytes64, out, partial) -> i64', parseSignature],
  ];
  for (const [good, read] of cases) {
    expect(outcome(() => read(good))).toBe('taken');
    fc.assert(
      fc.property(damaged(good), (text) => void expect(['taken', 'refused']).toContain(outcome(() => read(text)))),
    );
  }
});

describe('AOT files', () => {
  const real = readFileSync(fixture('wamr/echo.aot'));

  it('tell their target, in the form of WAMR 1 and of WAMR 2', () => {
    expect(readAot(real).target).toEqual({
      version: 3,
      runtime: 'WAMR 1.x',
      architecture: 'thumbv7em',
      bits: 32,
      byteOrder: 'little-endian',
      executesInPlace: false,
      features: null,
    });
    const long = Buffer.concat([real.subarray(0, 32), Buffer.from('0a'.padEnd(32, '0'), 'hex'), real.subarray(36)]);
    long[4] = 5;
    long[12] = 48;
    expect(readAot(long).target).toMatchObject({
      runtime: 'WAMR 2.4.1 to 2.4.5',
      architecture: 'thumbv7em',
      features: ['bulk memory', 'reference types'],
    });
  });

  it('are read or refused, whatever byte is changed and wherever they are cut', () => {
    fc.assert(
      fc.property(fc.nat(80), fc.nat(255), fc.nat(real.length * 2), (at, byte, end) => {
        try {
          expect(readAot(real.with(at, byte).subarray(0, Math.max(4, end))).sections.length).toBeGreaterThan(5);
        } catch (error) {
          expect(error).toBeInstanceOf(FormatError);
        }
      }),
    );
  });
});
