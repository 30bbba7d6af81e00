import { describe, expect, it } from 'vitest';
import { withDemo } from '../support/cli.ts';
import { example, fixture, lineOf, testApplet } from '../support/files.ts';
import { play, run, SAVED_FORMS } from '../support/scenarios.ts';
import { wat } from '../support/simulator.ts';

const BUS = 'port = 0, baud = 4000000';
const ABC = '[0xaa, 0xbb, 0xcc]';
const ABCD = '[0xaa, 0xbb, 0xcc, 0xdd]';
const ONE_TO_FOUR = '[0x11, 0x22, 0x33, 0x44]';

/** Upstream's four standard tests, each as the kinds and fields of its ops. */
const STANDARD = {
  i2c: [
    `"i2c_init", ${BUS}, sda = -1, scl = -1, res = 1`,
    `"i2c_write", handle = 1, addr = 0x0a, data_out = ${ABC}, res = 0`,
    `"i2c_read", handle = 1, addr = 0x0a, data_in = ${ONE_TO_FOUR}, res = 0`,
    `"i2c_write_read", handle = 1, addr = 0x0a, data_out = ${ABC}, data_in = [0x22, 0x33, 0x44, 0x55], res = 0`,
  ],
  spi: [
    `"spi_init", ${BUS}, mosi = -1, miso = -1, sck = -1, cs = -1, res = 2`,
    `"spi_write", handle = 2, data_out = ${ABC}, res = 0`,
    '"spi_read", handle = 2, data_in = [0xab, 0xab, 0xab, 0xab, 0xab], res = 0',
    ...Array(2).fill(`"spi_transfer", handle = 2, data_out = ${ABCD}, data_in = ${ONE_TO_FOUR}, res = 0`),
    '"spi_deinit", handle = 2, res = 0',
  ],
  uart: [
    `"uart_init", ${BUS}, tx = -1, rx = -1, res = 1`,
    `"uart_write", handle = 1, flags = 0, data_out = ${ABC}, res = 0`,
    `"uart_read", handle = 1, flags = 0, data_in = ${ONE_TO_FOUR}, res = 0`,
  ],
  gpio: [
    '"gpio_init", port = 2, pin = 3, output = true, res = 1',
    '"gpio_set", handle = 1, state = "high", res = 0',
    '"gpio_init", port = 2, pin = 4, output = false, res = 2',
    '"gpio_get", handle = 2, state = "low", res = 0',
  ],
};

/** The test's own ops start on line 4. */
function mockOf(name: string, ops = STANDARD[name]) {
  const choice = [
    '"uart_init", port = 1, baud = 115200, tx = -1, rx = -1, res = 0',
    `"uart_read", handle = 0, flags = 0, data_in = [${name.charCodeAt(0)}], res = 0`,
  ];
  return `ops = [\n${[...choice, ...ops].map((op) => `  { kind = ${op} },\n`).join('')}]\n`;
}

const mocked = (text, ...flags) => run([testApplet('standard'), '--mock', 'm.toml', ...flags], { 'm.toml': text });
const at = (marker) => `standard.c:${lineOf(fixture('applets/standard.c'), `/* ${marker} */`)}`;

describe('mocks', () => {
  it.each(Object.keys(STANDARD))('passes the standard %s test', async (name) => {
    expect(await mocked(mockOf(name))).toMatchObject({ code: 0, output: ['passed'] });
  });

  it.each(SAVED_FORMS)('reads one that was saved %s', async (_, save) => {
    expect(await mocked(save(mockOf('gpio').replace('"high"', '"High"')))).toMatchObject({
      code: 0,
      output: ['passed'],
    });
  });

  it('reports the first mismatch: its line, both calls, and the stack', async () => {
    const { code, error, reports } = await mocked(mockOf('i2c').replace('0xbb', '0xb0'));
    expect([code, error.code, reports[0].stack[0]]).toEqual([
      1,
      'mock-mismatch',
      `test_i2c ${at('writes three bytes')}`,
    ]);
    expect(error.message).toMatchInlineSnapshot(`
      "m.toml:5: Call 4 of 6 differs in data_out.
        expected: i2c_write(handle = 1, addr = 0x0a, data_out = [aa b0 cc])
        made:     i2c_write(handle = 1, addr = 0x0a, data_out = [aa bb cc])"
    `);
  });

  it.each([
    [STANDARD.uart.slice(0, 2), /^m.toml has 4 ops, and the program made another call.\n {2}made: +uart_read/],
    [[...STANDARD.uart, '"uart_deinit", handle = 1, res = 0'], /^m.toml:7: Call 6 of 6 was never made/],
    [
      STANDARD.uart.with(2, STANDARD.uart[2].replace(', 0x44', '')),
      /^m.toml:6: Call 5 of 5 differs in data_in.\n.*3 bytes.*\n.*4 bytes/,
    ],
  ])('fails a run that does not use it up exactly', async (ops, message) => {
    expect(await mocked(mockOf('uart', ops))).toMatchObject({
      code: 1,
      error: { code: 'mock-mismatch', message: expect.stringMatching(message) },
    });
  });

  it('scripts a failure with a negative res', async () => {
    const { reports } = await mocked(mockOf('i2c', [STANDARD.i2c[0], STANDARD.i2c[1].replace('res = 0', 'res = -2')]));
    expect(reports[0].stack[1]).toBe(`test_i2c ${at('writes three bytes')}`);
  });
});

describe('parts', () => {
  it('are found by a scan, wherever they are put', async () => {
    const scan = async (...flags) => (await run([example('scanner'), '--for', '1ms', ...flags])).output;
    expect((await scan('--for', '10ms')).slice(0, 4)).toEqual(['found 0x48', 'found 0x50', 'start 1', '25 C']);
    expect(await scan('--for', '10ms', '--part', 'eeprom@0x57,temperature@0x49')).toEqual(['found 0x49', 'found 0x57']);
  });

  it('measure, drive a pin, and keep their bytes through a power cut', async () => {
    const steps = [
      'sensor: temperature -12.5',
      'expect: { log: -13 C, pin: 0 low, within: 1100ms }',
      'sensor: temperature 31',
    ];
    const { code, error } = await play(
      [example('scanner')],
      [...steps, 'expect: { pin: 0 high, within: 1100ms }', 'cut-power', 'expect: { log: start 2 }'],
    );
    expect([code, error]).toEqual([0, undefined]);
  });

  it.each([
    [[], '-'],
    [['--positive-errors'], ''],
  ])('loop back, are busy while writing and wrap a page, with %j', async (flags, sign) => {
    const { output, reports } = await play([testApplet('standard'), ...flags], ['send: uart p', 'advance: 10ms']);
    expect(output.slice(0, 4)).toEqual(['spi dd', `busy ${sign}2`, 'wrapped 3', `bad handle ${sign}3`]);
    expect(reports).toMatchObject([
      {
        exception: 'out of bounds memory access',
        stack: [`probe_parts ${at('passes a wild buffer')}`, expect.anything()],
      },
    ]);
  });
});

describe('programs', () => {
  it('fail a run by exiting with a code, unless it is expected', async () => {
    const exit = (...more) => play([testApplet('standard')], ['send-hex: uart 07', ...more]);
    expect(await exit()).toMatchObject({
      code: 1,
      error: { code: 'program-failed', message: 'The program exited with code 7.' },
    });
    expect((await exit('expect: { exit: 7 }')).code).toBe(0);
  });

  it('get a clock, randomness and their name from WASI, and an error for the rest', async () => {
    const imports = {
      args_get: 'i32 i32',
      random_get: 'i32 i32',
      clock_time_get: 'i32 i64 i32',
      fd_write: 'i32 i32 i32 i32',
      sock_shutdown: 'i32 i32',
    };
    const module = wat(`(module
      ${Object.entries(imports)
        .map(
          ([name, types]) =>
            `(import "wasi_snapshot_preview1" "${name}" (func $${name} (param ${types}) (result i32)))`,
        )
        .join('')}
      (memory 1) (data (i32.const 0) "\\40\\00\\00\\00\\04\\00\\00\\00")
      (func (export "_start")
        (drop (call $args_get (i32.const 8) (i32.const 64)))
        (drop (call $fd_write (i32.const 2) (i32.const 0) (i32.const 1) (i32.const 8)))
        (drop (call $random_get (i32.const 16) (i32.const 8)))
        (drop (call $clock_time_get (i32.const 0) (i64.const 0) (i32.const 24)))
        (if (i64.eqz (i64.load (i32.const 16))) (then (unreachable)))
        (if (i64.ne (i64.div_u (i64.load (i32.const 24)) (i64.const 1000000000)) (i64.const ${Date.UTC(2026, 0, 1) / 1000})) (then (unreachable)))
        (if (i32.ne (call $sock_shutdown (i32.const 0) (i32.const 0)) (i32.const 52)) (then (unreachable)))))`);
    expect(await run(['prog.wasm'], { 'prog.wasm': module })).toMatchObject({ code: 0, output: ['prog'] });
  });

  it('are kept by a saved device, with its EEPROM, and replaced by an install', async () => {
    const cli = await withDemo('embedded-wasm');
    expect((await cli.json('applet', 'install', example('scanner'))).applet).toMatchObject({
      name: 'scanner',
      status: 'running',
    });
    const { bus } = await cli.json('sim', 'input', 'sensor', 'temperature', '-3');
    expect(bus.traffic).toContainEqual(
      expect.objectContaining({ target: 'i2c 0x50', sent: '0002', meaning: 'eeprom: write 1 byte at 0x00' }),
    );
    await cli.json('applet', 'install', testApplet('standard'));
    expect((await cli.json('applet', 'list')).applets).toMatchObject([{ name: 'standard' }]);
    expect(await cli.failure(1, 'applet', 'install', example('echo'))).toMatchObject({ code: 'unsuitable-module' });
    expect(await cli.failure(1, 'applet', 'request', '/x')).toMatchObject({ code: 'unsupported' });
    await cli.json('applet', 'uninstall');
    expect((await cli.json('applet', 'list')).applets).toEqual([]);
  });
});
