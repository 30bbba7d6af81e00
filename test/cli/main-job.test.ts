import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { WasmModule } from '../../main/wasm/module.ts';
import { encodeName, encodeSection } from '../../main/wasm/sections.ts';
import { stripDebugSections } from '../../main/wasm/strip.ts';
import { CRASHER_STACK, places, wasmdock, withDemo } from '../support/cli.ts';
import { example, fixture, lineOf, tempFile, tempFolder, testApplet } from '../support/files.ts';
import { serialPort, serveSockets } from '../support/ports.ts';

const crasher = readFileSync(example('crasher'));
const CRASHER_TRACE =
  '#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\n#02: 0x054f - $f11\n#03: 0x02e3 - on_request\n\nException: unreachable\n';

it('installs an applet, crashes it, and shows the source lines, with nothing else running', async () => {
  const cli = await withDemo();
  expect(await cli.run('applet', 'install', example('crasher'))).toMatchObject({ code: 0, stderr: '' });

  const request = await cli.run('applet', 'request', '/crash');
  expect(request).toMatchObject({ code: 3, stdout: '' });
  expect(request.stderr).toMatchInlineSnapshot(`
    "error: /crash got no answer: crasher crashed in settle_bill: unreachable.
      #0  settle_bill at ./crasher.c:19:5
      #1  price_order at ./crasher.c:23:12
      #2  take_order at ./crasher.c:27:12
      #3  on_request at ./crasher.c:41:9
    hint: \`wasmdock crashes show 1\` shows it with its source.
    "
  `);

  expect((await cli.run('logs')).stdout).toMatch(
    /^crasher: attempt 1\n[\s\S]*Exception: unreachable\n.*\n {2}#0 {2}settle_bill at \.\/crasher\.c:19:5$/m,
  );
  const { crashes } = await cli.json('crashes', 'list');
  expect(crashes).toMatchObject([
    { count: 1, devices: ['demo'], applet: 'crasher', function: 'settle_bill', line: 19 },
  ]);
  expect(places((await cli.json('crashes', 'show', String(crashes[0].id))).crash.trace)).toEqual(CRASHER_STACK);
  expect((await cli.run('crashes', 'show', String(crashes[0].id))).stdout).toContain('>   19 |     __builtin_trap();');
});

describe('symbols are kept at install', () => {
  it('when stripping moves the code', async () => {
    const debugFirst = encodeSection('custom', Uint8Array.from([...encodeName('.debug_early'), ...Array(300).fill(1)]));
    const cli = await withDemo();
    await cli.json(
      'applet',
      'install',
      tempFile('moved.wasm', Buffer.concat([crasher.subarray(0, 8), debugFirst, crasher.subarray(8)])),
    );
    expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
    expect(places(JSON.parse((await cli.pipe(CRASHER_TRACE, 'symbolicate', '--json')).stdout).traces[0])).toEqual(
      CRASHER_STACK,
    );
  });

  it('when they come apart from a stripped module', async () => {
    const cli = await withDemo();
    const stripped = tempFile('small.wasm', stripDebugSections(new WasmModule(crasher)));
    await cli.json('applet', 'install', stripped, '--symbols', example('crasher'));
    expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
  });

  it('from a source map, and the right applet of two is chosen', async () => {
    const cli = await withDemo();
    await cli.json('applet', 'install', example('greeter'));
    await cli.json('applet', 'install', example('crasher'));
    const line = lineOf(example('greeter').replace('.wasm', '.ts'), 'unreachable()');
    expect(places((await cli.failure(3, 'applet', 'request', '/app/greeter/greet')).crash.trace)[0]).toBe(
      `greeter/greeting greeter.ts:${line}`,
    );
  });

  it("and decode a trace on a real device's serial console", async () => {
    const cli = await withDemo();
    await cli.json('applet', 'install', example('crasher'));
    const { path, farPath } = await serialPort();
    await cli.json('devices', 'add', 'bench', `serial://${path}`);
    const following = cli.start('logs', '--follow', '--json', '-d', 'bench');
    await expect.poll(async () => (await cli.json('devices')).devices[1].status).toBe('online');
    writeFileSync(farPath, CRASHER_TRACE.replaceAll('\n', '\r\n'));
    const [entry] = await following.waitFor(/^.*"kind":"crash".*\n/m);
    expect(places(JSON.parse(entry).crash.trace)).toEqual(CRASHER_STACK);
    expect((await following.stop('SIGINT')).code).toBe(0);
  });
});

it('reads sources from beside the module and from added folders only', async () => {
  const cli = await withDemo();
  const project = tempFolder();
  mkdirSync(join(project, 'build'));
  copyFileSync(testApplet('stillborn'), join(project, 'build/stillborn.wasm'));
  copyFileSync(fixture('applets/stillborn.c'), join(project, 'stillborn.c'));
  const { code, crash } = await cli.failure(1, 'applet', 'install', join(project, 'build/stillborn.wasm'));
  expect(code).toBe('start-failed');
  expect((await cli.json('crashes', 'show', String(crash.id))).source).toBeNull();
  await cli.json('sources', 'add', project);
  expect((await cli.json('crashes', 'show', String(crash.id))).source.line).toBe(
    lineOf(join(project, 'stillborn.c'), 'traps */'),
  );
  expect(await cli.json('sources', 'remove', project)).toEqual({ folders: [] });
});

describe('symbolicate', () => {
  it('prints the documented JSON', async () => {
    const folder = fixture('traces/c-O2-indirect-wamr');
    const { traces } = await wasmdock().json(
      'symbolicate',
      join(folder, 'trace.txt'),
      '--module',
      join(folder, 'module.wasm'),
    );
    expect(traces).toMatchObject([{ format: 'wamr', exception: 'out of bounds memory access', warnings: [] }]);
    expect(traces[0].frames[0]).toMatchObject({
      address: 0x122,
      locations: [
        { function: 'slot_write', file: 'ring/./ring.h', line: 10, column: 15 },
        { function: 'ring_put', file: 'ring/ring.c', line: 17, column: 5 },
      ],
    });
  });

  it('reads standard input, and ignores offsets when told to', async () => {
    const { stdout } = await wasmdock().pipe(CRASHER_TRACE, 'symbolicate', '--module', example('crasher'), '--no-addr');
    expect(stdout).toContain('#0  settle_bill at ./crasher.c:14\n');
  });

  it('fails without a trace, and without a build', async () => {
    const cli = wasmdock();
    expect((await cli.failure(1, 'symbolicate', tempFile('t', 'fine'), '--module', example('crasher'))).code).toBe(
      'no-trace',
    );
    expect((await cli.failure(1, 'symbolicate', tempFile('t', CRASHER_TRACE))).code).toBe('no-symbols');
  });
});

describe('logs', () => {
  it("records a console, filters it, and keeps a device's escape codes from the terminal", async () => {
    const cli = wasmdock();
    const { port } = await serveSockets((socket) =>
      socket.write('boot\r\n\x1b]0;owned\x07\x1b[2Jwarning: \x1b[33mhot\x1b[0m\nprompt> '),
    );
    const address = `console+tcp://127.0.0.1:${port}`;
    const following = cli.start('logs', '--follow', '-d', address);
    await following.waitFor(/prompt>/);
    expect(await following.stop('SIGINT')).toMatchObject({
      code: 0,
      stdout: 'boot\nwarning: \x1b[33mhot\x1b[0m\nprompt> \n',
    });

    // What was recorded under the address stays with the device once it has a name.
    await cli.json('devices', 'add', 'bench', address);
    const filtered = async (...flags) => (await cli.run('logs', ...flags)).stdout.split('\n').length - 1;
    expect([
      await filtered(),
      await filtered('--level', 'WARN'),
      await filtered('--grep', '^(boot|prompt)'),
      await filtered('--since', '2999-01-01'),
    ]).toEqual([3, 1, 2, 0]);
  });

  it('reconnects, and marks the gap', async () => {
    const cli = wasmdock();
    let connections = 0;
    const { port } = await serveSockets((socket) =>
      ++connections === 1 ? socket.end('first\n') : socket.write('second\n'),
    );
    const following = cli.start('logs', '--follow', '--json', '-d', `console+tcp://127.0.0.1:${port}`);
    await following.waitFor(/second.*\n/);
    const texts = following.output.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).text);
    expect(texts).toEqual([
      'first',
      'The console was lost',
      expect.stringMatching(/^The console is connected again/),
      'second',
    ]);
  });
});
