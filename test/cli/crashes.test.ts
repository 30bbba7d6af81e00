import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CRASHER_STACK, places, wasmdock, withDemo } from '../support/cli.ts';
import { example, fixture, tempFile, tempFolder } from '../support/files.ts';
import { freePort, serveSockets } from '../support/ports.ts';
import { buildOf, CRASHER_TRACE, expectFrames, textOfCase } from '../support/traces.ts';
import { stripped } from '../support/wasefire.ts';

const ARM = 'native-arm-zephyr';
const traceFile = (name) => fixture('traces', name, 'trace.txt');
const WITH_ID = fixture('symbols/crasher-dwarf2.wasm');
const ID = '0123456789abcde2';

/** Records what a board's console prints, as a device named `board`. */
async function record(cli, text: string, crashes: number) {
  const { port } = await serveSockets((socket) => socket.write(text));
  await cli.json('devices', 'add', 'board', `console+tcp://127.0.0.1:${port}`);
  const following = cli.start('logs', '--follow', '--json', '-d', 'board');
  await following.waitFor(new RegExp(`("kind":"crash"[^]*){${crashes}}`));
  await following.stop();
}

it.each(['cpp-O2-dwarf5-wamr', 'as-sourcemap-wamr', 'c-O0-wamr-old-format', ARM])(
  '%s is the same from a file as from standard input',
  async (name) => {
    const cli = wasmdock();
    for (const flags of [[], ['--json']]) {
      const fromFile = await cli.run('symbolicate', traceFile(name), '--module', buildOf(name), ...flags);
      expect(await cli.pipe(textOfCase(name), 'symbolicate', '--wasm-file', buildOf(name), ...flags)).toEqual({
        ...fromFile,
        code: 0,
      });
    }
  },
);

it('decodes the crashes that came before their symbols, from a build folder', async () => {
  const cli = wasmdock();
  const project = tempFolder();
  await record(cli, `boot\nspinning up\n${textOfCase(ARM)}again\n${textOfCase(ARM)}`, 2);
  expect((await cli.json('crashes', 'list')).crashes).toMatchObject([{ count: 2, line: null }]);

  mkdirSync(join(project, 'build/zephyr'), { recursive: true });
  cpSync(buildOf(ARM), join(project, 'build/zephyr/zephyr.elf'));
  cpSync(buildOf(`${ARM}-flash-at-zero`), join(project, 'build/zephyr/zephyr_pre0.elf'));
  writeFileSync(join(project, 'build/broken.elf'), readFileSync(buildOf(ARM)).subarray(0, 500));
  expect(await cli.json('symbols', 'add', project)).toMatchObject({
    builds: [{ fileName: 'zephyr.elf', kind: 'elf' }],
    skipped: [expect.stringContaining('broken.elf')],
    decoded: 1,
  });

  const { crash, occurrences, source } = await cli.json('crashes', 'show', '1');
  expectFrames(crash.trace, ARM);
  expect([crash.logBefore, crash.trace.build, occurrences.length, source]).toMatchObject([
    ['boot', 'spinning up'],
    { foundBy: 'fit', confidence: 'likely' },
    2,
    null,
  ]);

  const recorded = crash.trace.frames[0].locations[0].file.split('/')[0];
  await cli.json('settings', 'path-maps', `${recorded}=${fixture('traces/src/motor')}`);
  await cli.json('settings', 'editor', 'Zed');
  const { stdout, stderr } = await cli.run('crashes', 'show', '2', '--open');
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/> +7 \|.*\/\/ site/),
    expect.stringMatching(/zed:\/\/file\/.*pwm.h:7:17/),
  ]);
  expect(await cli.json('crashes', 'remove', '1')).toEqual({ removed: 2 });
  expect((await cli.json('crashes', 'list')).crashes).toEqual([]);
});

it('groups across versions, and decodes a stripped applet’s earlier crash', async () => {
  const cli = await withDemo('wasefire');
  const bare = tempFile('divider.wasm', stripped(example('divider')));
  for (const version of ['01', '02']) {
    await cli.json('applet', 'install', bare, '--version', version);
    await cli.failure(3, 'applet', 'request', '--data', '1/0');
  }
  await cli.json('symbols', 'add', example('divider'));
  expect((await cli.json('crashes', 'list')).crashes).toMatchObject([
    { count: 2, versions: ['01', '02'], function: 'share', line: 5 },
  ]);
  expect((await cli.json('crashes', 'show', '1')).crash.trace.build).toMatchObject({
    foundBy: 'installed',
    confidence: 'certain',
  });
});

it('keeps a device’s text out of the Markdown around it', async () => {
  const cli = wasmdock();
  await record(cli, `\`\`\`\n# not a heading\n${CRASHER_TRACE.replace('unreachable', '`<img src=x>')}`, 1);
  const { stdout } = await cli.run('crashes', 'show', '1', '--markdown');
  expect(stdout).toMatch(/^### `` .*`<img src=x> ``\n/);
  expect(stdout).toContain('````text\n```\n# not a heading\n````');
});

describe('a symbol server', () => {
  async function serve(files: Record<string, string>) {
    const asked: string[] = [];
    const server = createServer(({ url }, response) => {
      asked.push(url);
      response.writeHead(files[url] ? 200 : 404).end(files[url] && readFileSync(files[url]));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { asked, url: `http://127.0.0.1:${server.address().port}` };
  }

  it('is asked once for the build that a log names, after one that is down', async () => {
    const cli = wasmdock();
    const { url, asked } = await serve({ [`/buildid/${ID}/debuginfo`]: WITH_ID });
    cli.env.DEBUGINFOD_URLS = `http://127.0.0.1:${await freePort()} ${url}/`;
    const log = tempFile('log.txt', `Build ID: ${ID.toUpperCase()}\n${CRASHER_TRACE}`);
    for (const _ of [1, 2]) {
      const [trace] = (await cli.json('symbolicate', log)).traces;
      expect([places(trace), trace.build.foundBy, trace.warnings]).toEqual([CRASHER_STACK.slice(0, 2), 'build-id', []]);
    }
    expect(asked).toHaveLength(1);
  });

  it('gives the lines of an applet that was installed stripped', async () => {
    const cli = await withDemo();
    const { url } = await serve({ [`/buildid/${ID}/debuginfo`]: WITH_ID });
    await cli.json('settings', 'symbol-servers', url);
    await cli.json('applet', 'install', tempFile('crasher.wasm', stripped(WITH_ID)));
    expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
  });

  it('is not believed when it gives another build, or no build', async () => {
    const cli = wasmdock();
    const files = { '/buildid/aa/debuginfo': WITH_ID, '/buildid/bb/debuginfo': traceFile(ARM) };
    cli.env.DEBUGINFOD_URLS = (await serve(files)).url;
    const problem = async (id) =>
      (await cli.failure(1, 'symbolicate', tempFile('log', CRASHER_TRACE), '--build-id', id)).message;
    expect([await problem('aa'), await problem('bb')]).toEqual([
      expect.stringContaining('gave another'),
      expect.stringContaining('cannot be used'),
    ]);
    expect((await cli.json('symbols', 'list')).builds).toEqual([]);
  });
});
