import { once } from 'node:events';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../shared/limits.ts';
import { openApp, sharedBrowser, textOf } from '../support/browser.ts';
import { launch, wasmdock, withDemo } from '../support/cli.ts';
import { example, ROOT, tempFile, tempFolder } from '../support/files.ts';
import { serveSockets } from '../support/ports.ts';
import { wat } from '../support/simulator.ts';

const newPage = sharedBrowser();

/** Replaces a string in a module with one of the same length, wherever its names and debug information have it. */
function patched(name, from, to) {
  expect(to).toHaveLength(from.length);
  return Buffer.from(readFileSync(example(name), 'latin1').replaceAll(from, to), 'latin1');
}

it('shows markup in a log line, an applet’s name and a function’s name as text', async () => {
  const cli = await withDemo();
  const { page, button } = await openApp(cli, newPage);
  await cli.json(
    'applet',
    'install',
    tempFile('a.wasm', patched('crasher', 'settle_bill', '<img src=x>')),
    '--name',
    '<marquee>',
  );
  await cli.failure(3, 'applet', 'request', '/crash');
  await cli.pipe('<script>document.title = 1</script>\n', 'logs', '-', '-d', 'demo');
  const injected = () => page.locator('main :is(img, marquee, script)').count();
  await textOf(page.getByRole('log')).toMatch(/<marquee> crashed in <img src=x>.*<script>document/);
  await textOf(page.locator('.columns')).toMatch('<marquee>');
  expect(await injected()).toBe(0);
  await button('View source').click();
  await textOf(page.locator('.crash-detail')).toMatch('<img src=x>');
  expect([await injected(), await page.title()]).toEqual([0, 'wasmdock']);
});

it('reads no source outside the chosen folders, whatever path the debug information has', async () => {
  const cli = await withDemo();
  const outer = tempFolder();
  writeFileSync(join(outer, 'keys.c'), 'secret\n'.repeat(50));
  await cli.json('new', join(outer, 'app'));
  const module = join(outer, 'app/a.wasm');
  writeFileSync(module, patched('crasher', 'crasher.c', '../keys.c'));
  await cli.json('applet', 'install', module);
  await cli.failure(3, 'applet', 'request', '/crash');
  const shown = async () => (await cli.run('crashes', 'show', '1')).stdout;
  expect(await shown()).toMatch('keys.c:19');
  expect(await shown()).not.toMatch('secret');
  await cli.json('sources', 'add', outer);
  expect(await shown()).toMatch('secret');
});

describe('each limit refuses, in processes that are ended if they take 250 MB', () => {
  /** Every process that it starts is capped too. Node's heap flag would not count buffers. */
  function capped(cli, ...args) {
    const probe = tempFile(
      'cap.cjs',
      `setInterval(() => process.memoryUsage.rss() > 250e6 && process.abort(), 5).unref();
      process.on('exit', () => process.resourceUsage().maxRSS > 250e3 && process.abort());`,
    );
    cli.env.NODE_OPTIONS = `--max-old-space-size=128 --require ${JSON.stringify(probe)}`;
    return cli.failure(...args);
  }
  function sparse(name, size) {
    const path = tempFile(name, '\0asm\x01\0\0\0');
    truncateSync(path, size);
    return path;
  }

  it.each([
    ['1 GiB', (path) => ['inspect', path], 'a.wasm', LIMITS.moduleBytes],
    ['1 GiB', (path) => ['applet', 'install', path], 'a.wasm', LIMITS.moduleBytes],
    ['1 GiB', (path) => ['applet', 'install', example('echo'), '--symbols', path], 'a.wasm', LIMITS.moduleBytes],
    ['256 MiB', (path) => ['firmware', 'update', path, '--yes'], 'a.bin', LIMITS.firmwareBytes],
    ['256 MiB', (path) => ['symbolicate', path], 'a.txt', LIMITS.traceBytes],
    ['16 MiB', (path) => ['run', example('echo'), '--scenario', path], 'a.yaml', LIMITS.textFileBytes],
  ])('a file past %s (%#)', async (named, command, name, limit) => {
    const error = await capped(await withDemo('zephyr'), 2, ...command(sparse(name, limit + 1)));
    expect(error).toMatchObject({ code: 'too-large', message: expect.stringContaining(named) });
  });

  it('a small zip that would unpack to more', async () => {
    const zip = tempFile(
      'a.zip',
      zipSync({ 'app.signed.bin': new Uint8Array(LIMITS.firmwareBytes + 1) }, { level: 1 }),
    );
    expect((await capped(await withDemo('zephyr'), 2, 'firmware', 'update', zip, '--yes')).message).toMatch('256 MiB');
  });

  it.each([
    ['wamr', Buffer.from([0x12, 0x34, 0, 2, 0x7f, 0xff, 0xff, 0xff])],
    ['wasefire', Buffer.from([0x7f, 0xff, 0xff, 0x7f])],
  ])('a frame that a %s device announces', async (protocol, header) => {
    const { port } = await serveSockets((socket) => void once(socket, 'data').then(() => socket.write(header)));
    expect(
      (await capped(wasmdock(), 3, 'applet', 'list', '-d', `${protocol}+tcp://127.0.0.1:${port}`)).message,
    ).toMatch('16 MiB');
  });

  it('an applet that wants more memory, and one that never returns', async () => {
    const applet = async (pages, body) =>
      tempFile('a.wasm', await wat(`(memory (export "memory") ${pages}) (func (export "on_init") ${body})`));
    expect((await capped(wasmdock(), 1, 'run', await applet(16_384, ''))).message).toMatch('64 MiB');
    expect((await capped(wasmdock(), 4, 'run', await applet(1, '(loop (br 0))'), '--watchdog', '200ms')).code).toBe(
      'applet-crashed',
    );
  });

  it('and a log line with no end is split, with nothing dropped', async () => {
    const cli = wasmdock();
    const size = 20 * 2 ** 20;
    const { stdout } = await launch(
      'sh',
      [
        '-c',
        `head -c ${size} /dev/zero | tr '\\0' x | "$@" | awk '{ print length }' | uniq -c`,
        'sh',
        process.execPath,
        join(ROOT, 'dist/wasmdock.cjs'),
        'logs',
        '-',
      ],
      { env: cli.env },
    ).ended;
    expect(stdout.trim().split(/\s+/).map(Number)).toEqual([size / LIMITS.logLineBytes, LIMITS.logLineBytes]);
  });
});
