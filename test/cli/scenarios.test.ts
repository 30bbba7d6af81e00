import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { sleep } from '../../shared/async.ts';
import { CRASHER_STACK, wasmdock, withDemo } from '../support/cli.ts';
import { example, fixture, tempFile, testApplet } from '../support/files.ts';
import { play, run, SAVED_FORMS } from '../support/scenarios.ts';
import { applet } from '../support/wasefire.ts';

const THERMOSTAT = example('thermostat').replace(/wasm$/, 'yaml');

it.each([
  ['button', ['press: 2', 'expect: { led: 2 on }', 'release: 2', 'expect: { led: 2 off, crash: none }']],
  ['counter', ['button: 0', 'cut-power', 'expect: { store: 0 02000000 }', 'expect: { store: 1 01000000 }']],
  ['blink', ['expect: { led: 2 on, within: 2s }']],
  [
    'divider',
    ['request: 12/4', 'expect: { response: "3" }', 'request: 1/0', 'expect: { crash: divide by zero, response: none }'],
  ],
  [
    'echo',
    [
      'request: { url: /echo, method: PUT, data: { on: true, n: { int8: -3 } } }',
      'expect: { response: { status: 68, data: { n: -3 } } }',
    ],
  ],
  [
    'ticker',
    [
      'advance: 500ms',
      'expect: { event: { key: tick, data: { count: 2 } } }',
      'uninstall: ticker',
      'expect: { log: bye }',
    ],
  ],
  [
    'greeter',
    ['expect: { log-matches: "up for 3[0-9]{3} s", within: 1h }', 'expect: { no-log: "up for 1 s", within: 5s }'],
  ],
  [
    'crasher',
    [
      'request: /crash',
      'expect: { crash: settle_bill, response: none }',
      'request: /crash/ping',
      'expect: { response: { status: 69 } }',
    ],
  ],
])('passes a scenario for %s', async (name, steps) => {
  const { code, error, scenario } = await play([example(name)], steps);
  expect([code, error, scenario.passed]).toEqual([0, undefined, true]);
});

it('drives a pin and a port', async () => {
  const steps = ['pin: 0 high', 'expect: { led: 0 on }', 'send: uart ping', 'expect: { port: usb-serial ping }'];
  expect(await play([testApplet('terminal')], steps)).toMatchObject({ code: 0, error: undefined });
});

it.each([
  ['button', ['expect: { led: 0 on }'], 1, 's.yaml:2: Expected led "0 on", but it is off.'],
  ['button', ['advance: 1s', 'press: 9'], 1, 's.yaml:3: Could not press 9: There is no button 9'],
  ['blink', ['expect: { led: 3 on, within: 100ms }'], 1, 's.yaml:2: Expected led "3 on" within 100ms, but it is off.'],
  [
    'echo',
    ['expect: { log: ready }', 'expect: { log: ready }'],
    1,
    's.yaml:3: Expected log "ready", but no new line has that',
  ],
  ['echo', ['request: /nobody', 'expect: { response: hi, within: 1h }'], 1, 'but nothing has answered.'],
  ['echo', ['expect: { crash: any }'], 1, 'but nothing crashed.'],
  [
    'ticker',
    ['advance: 250ms', 'expect: { event: tick }', 'expect: { event: tick }'],
    1,
    's.yaml:4: Expected event "tick", but none was published.',
  ],
  ['greeter', ['expect: { no-log: up for 2, within: 3s }'], 1, 'but the device printed "greeter: up for 2 s".'],
  ['crasher', ['request: /crash'], 4, 'The run had 1 crash.'],
  [
    'crasher',
    ['request: /crash', 'expect: { response: hi }'],
    4,
    's.yaml:3: Expected response "hi", but nothing has answered. The run had 1 crash.',
  ],
  ['echo', ['install: ehco'], 2, 's.yaml:2: No applet of this run is named "ehco".'],
  [
    'echo',
    ['request: /echo/aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa', 'expect: { log-matches: "(a+)+$" }'],
    1,
    'is too slow',
  ],
])('fails %s on %j with exit code %i', async (name, steps, code, message) => {
  expect(await play([example(name)], steps)).toMatchObject({
    code,
    error: { message: expect.stringContaining(message) },
  });
});

it.each(SAVED_FORMS)('reads a scenario and its CSV that were saved %s', async (_, save) => {
  const text = readFileSync(THERMOSTAT, 'utf8').replace('temperature: 22', 'temperature: t.csv');
  const { code, error, stderr } = await run([example('thermostat'), '--scenario', 's.yaml'], {
    's.yaml': save(text),
    't.csv': save('°C,note\n22,mild\n'),
  });
  expect([code, error]).toEqual([0, undefined]);
  expect(stderr).toContain('warning: t.csv:1: The applet does not get the column "note" (text).');
});

it('writes JUnit for several scenarios, with each failure at its line and its text as text', async () => {
  const failing = 'steps:\n  - expect: { log: "<b>&\\x07" }\n  - expect: { crash: none }\n';
  const { code, folder } = await run(
    [example('thermostat'), '--scenario', 'bad.yaml', '--scenario', THERMOSTAT, '--junit', 'out/j.xml'],
    { 'bad.yaml': failing },
  );
  const xml = readFileSync(join(folder, 'out/j.xml'), 'utf8');
  expect([code, xml.split('\n')[1]]).toEqual([
    1,
    '<testsuites name="wasmdock" tests="9" failures="1" errors="0" skipped="1">',
  ]);
  expect(xml).toMatch(
    /file="bad.yaml" line="2">\n\s+<failure message="Expected log &#34;&#60;b&#62;&#38;\\u0007&#34;, but /,
  );
});

it('gives the same bytes for the same seed, in its output, its JUnit and its trace', async () => {
  const text = readFileSync(THERMOSTAT, 'utf8').replace(
    /steps:.*/s,
    'steps: [request: /ticker, advance: 3s, click: Warmer, cut-power, expect: { event: tick, within: 1s }]',
  );
  const flags = [
    '--scenario',
    's.yaml',
    '--sensor',
    'temperature=noise:0..40',
    '--seed',
    '5',
    '--junit',
    'j.xml',
    '--trace',
    't.json',
    '--verbose',
  ];
  const once = async () => {
    const { code, stdout, stderr, folder } = await run([example('thermostat'), example('ticker'), ...flags], {
      's.yaml': text,
    });
    return [code, stdout, stderr, ...['j.xml', 't.json'].map((name) => readFileSync(join(folder, name), 'utf8'))];
  };
  const [first, ...others] = await Promise.all([once(), once(), once(), once()]);
  expect([first[0], others]).toEqual([0, [first, first, first]]);
});

it('saves what was done to a WAMR device as a scenario that replays its crash', async () => {
  const cli = await withDemo('wamr', '--sensor', `temperature=${tempFile('t.csv', 'x\n25\n')}`);
  await cli.serve();
  await cli.json('applet', 'install', example('thermostat'));
  await cli.json('applet', 'install', example('crasher'), '--name', 'shop', '--heap', '9000');
  await cli.json('sim', 'input', 'sensor', 'temperature', '3');
  await sleep(300);
  await cli.failure(3, 'applet', 'request', '/app/shop/crash', '--attr', 'n:int8=1');
  await cli.json('sim', 'record', 'bug.yaml');
  const text = readFileSync(join(cli.home, 'bug.yaml'), 'utf8');
  expect(text).toMatch(/^# wasmdock run thermostat.wasm crasher.wasm --scenario bug.yaml\n.*heap: 9000.*int8: 1/s);
  const replayed = await run([example('thermostat'), example('crasher'), '--scenario', join(cli.home, 'bug.yaml')]);
  expect(replayed).toMatchObject({
    code: 4,
    reports: [{ stack: CRASHER_STACK }],
    output: expect.arrayContaining(['thermostat: heating on at 3.0']),
  });
});

it('replays a Wasefire session with its store and its random bytes', async () => {
  // A press stores random bytes under the key 1, and prints what was under the key 0 at the start.
  const dice = applet(
    { br: 3, rb: 2, si: 3, sk: 1 },
    {
      main: '(drop (call $br (i32.const 0) (i32.const 0) (i32.const 0)))',
      rest: `(func (export "alloc") (param i32 i32) (result i32) (i32.const 64)) (func (export "cb1") (param i32 i32 i32)
        (drop (call $rb (i32.const 16) (i32.const 8))) (drop (call $si (call $sk (i32.const 8)) (i32.const 16) (i32.const 8))))`,
    },
  );
  const cli = await withDemo('wasefire');
  const path = tempFile('dice.wasm', dice);
  await cli.serve();
  await cli.json('applet', 'install', path);
  await cli.json('sim', 'input', 'button', '0');
  await cli.json('applet', 'restart');
  const { store } = await cli.json('sim', 'input', 'button', '0');
  await cli.json('sim', 'record', 'dice.yaml');
  const expected = store.entries.map(({ key, hex }) => `  - expect: { store: ${key} ${hex} }\n`);
  const replayed = await run([path, '--scenario', 's.yaml'], {
    's.yaml': readFileSync(join(cli.home, 'dice.yaml'), 'utf8') + expected.join(''),
  });
  expect([expected.length, replayed.error, replayed.code]).toEqual([4, undefined, 0]);
});

it('changes how a saved device is set up, and keeps it as it was if the change is bad', async () => {
  const cli = await withDemo();
  await cli.json('sim', 'setup', '--extension', 'framebuffer', '--heap-check', 'full');
  await cli.json('applet', 'install', example('paint'));
  expect((await cli.failure(2, 'sim', 'setup', '--extension', tempFile('x.mjs', '\n)'))).message).toContain(
    'x.mjs:2: ',
  );
  expect((await cli.failure(2, 'sim', 'setup', '--part', 'eeprom')).message).toContain('has no bus for parts');
  expect(await cli.json('sim', 'setup', '--clear', 'heapCheck')).toEqual({
    simulation: { platform: 'wamr', extensions: ['framebuffer'] },
  });
  await cli.json('sim', 'board', '--screenshot', 'screen.png');
  const png = readFileSync(join(cli.home, 'screen.png'));
  const rows = inflateSync(png.subarray(41));
  expect([png.readUint32BE(16), rows.length, rows.subarray(1 + 4 * 50, 1 + 4 * 51).toString('hex')]).toEqual([
    320,
    240 * 1281,
    'e5484dff',
  ]);
});

it('shows where a module’s bytes go, and what an AOT file is for, which the simulator refuses', async () => {
  const cli = await withDemo();
  const { size, sentSize, sizes } = await cli.json('inspect', example('crasher'), '--functions', '100');
  const total = (items) => items.reduce((sum, item) => sum + item.size, 8);
  expect([total(sizes.sections), total(sizes.sections.filter(({ isSent }) => isSent))]).toEqual([size, sentSize]);
  expect([sizes.functions.length, sizes.functions[0].name]).toEqual([sizes.functionCount, 'reply']);
  const aot = fixture('wamr/echo.aot');
  expect((await wasmdock().run('inspect', aot)).stdout).toContain(
    'thumbv7em, 32-bit, little-endian; AOT version 3, for WAMR 1.x',
  );
  for (const command of [['run'], ['applet', 'install']])
    expect((await cli.failure(1, ...command, aot)).message).toContain('the simulator needs the .wasm');
});
