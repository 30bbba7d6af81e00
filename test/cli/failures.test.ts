import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeName, encodeSection } from '../../main/wasm/sections.ts';
import { deferred, sleep } from '../../shared/async.ts';
import { wasmdock, withDemo } from '../support/cli.ts';
import { example, tempFile, tempFolder } from '../support/files.ts';
import { freePort, serveSockets } from '../support/ports.ts';

const echo = readFileSync(example('echo'));

/** Larger than the system's socket buffers, so that sending it takes a reader. */
function largeModule(name = 'large.wasm') {
  return tempFile(
    name,
    Buffer.concat([
      echo,
      encodeSection('custom', Buffer.concat([Buffer.from(encodeName('assets')), Buffer.alloc(15_000_000)])),
    ]),
  );
}

describe('a file that is no good is refused before any byte is sent', () => {
  it.each([
    [
      'a truncated module',
      () => tempFile('a.wasm', echo.subarray(0, 1000)),
      'malformed-file',
      /a\.wasm .* cut short: its code section lacks/,
    ],
    ['a header alone', () => tempFile('a.wasm', echo.subarray(0, 8)), 'malformed-file', /no code/],
    ['text', () => tempFile('a.wasm', 'hello'), 'malformed-file', /not a WebAssembly module/],
    ['WebAssembly text', () => tempFile('a.wat', '\ufeff(module)'), 'malformed-file', /it is WebAssembly text/],
    ['an empty file', () => tempFile('a.wasm', ''), 'malformed-file', /empty/],
    ['a missing file', () => join(tempFolder(), 'a.wasm'), 'file-unreadable', /does not exist/],
    ['a folder', tempFolder, 'file-unreadable', /is a folder/],
  ])('%s', async (_name, make, code, message) => {
    let connections = 0;
    const { address } = await serveSockets(() => connections++);
    const cli = wasmdock();
    expect(await cli.failure(2, 'applet', 'install', make(), '--force', '-d', address)).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect((await cli.failure(2, 'run', make())).code).toBe(code);
    expect(connections).toBe(0);
  });

  it('one past a limit, by name', async () => {
    const huge = tempFile('huge', '');
    truncateSync(huge, 1024 ** 3 + 1);
    const cli = wasmdock();
    expect((await cli.failure(2, 'inspect', huge)).message).toContain('1 GiB');
    expect((await cli.failure(2, 'symbolicate', huge, '--module', example('crasher'))).message).toContain('256 MiB');
    expect((await cli.failure(2, 'applet', 'request', '/a', '--input', huge)).message).toContain('16 MiB');
  });
});

describe('a device that misbehaves gives exit code 3', () => {
  const listFrom = async (onSocket) =>
    wasmdock().failure(3, 'applet', 'list', '--timeout', '500ms', '-d', (await serveSockets(onSocket)).address);

  it('a refused connection, in words too', async () => {
    const port = await freePort();
    expect(await wasmdock().run('applet', 'list', '-d', `wamr+tcp://127.0.0.1:${port}`)).toEqual({
      code: 3,
      stdout: '',
      stderr: `error: 127.0.0.1:${port} refused the connection.\nhint: Check that the device is running, and that it listens at that address.\n`,
    });
    expect((await wasmdock().failure(3, 'logs', '--follow', '-d', `console+tcp://127.0.0.1:${port}`)).code).toBe(
      'connection-refused',
    );
  });

  it('silence', async () => {
    expect(await listFrom(() => {})).toMatchObject({
      code: 'no-answer',
      message: expect.stringContaining('did not answer within 500 ms'),
    });
  });

  it('garbage, however long it goes on', async () => {
    const babble = (socket) =>
      socket.write(
        randomBytes(64)
          .fill(0x41, 0, 1)
          .map((byte) => (byte === 0x34 ? 0 : byte)),
        (error) => error || setTimeout(babble, 5, socket),
      );
    expect(await listFrom(babble)).toMatchObject({ code: 'bad-reply', hint: expect.stringContaining('baud') });
  });

  it('a frame that claims 4 GiB', async () => {
    const error = await listFrom((socket) =>
      socket.once('data', () => socket.write(Buffer.from('12340003ffffffff', 'hex'))),
    );
    expect(error).toMatchObject({ code: 'bad-reply', message: expect.stringContaining('16 MiB') });
  });

  it.each([
    ['small', () => example('echo')],
    ['large', largeModule],
  ])('a link dropped in the middle of a %s install', async (_size, module) => {
    const { address } = await serveSockets((socket) => socket.once('data', () => socket.destroy()));
    expect(await wasmdock().failure(3, 'applet', 'install', module(), '-d', address)).toMatchObject({
      code: 'link-lost',
      message: expect.stringContaining('while installing'),
      hint: expect.stringContaining('restarted'),
    });
  });

  it('one that stops reading', async () => {
    const { address } = await serveSockets((socket) => socket.pause());
    expect(
      (await wasmdock().failure(3, 'applet', 'install', largeModule(), '--timeout', '500ms', '-d', address)).message,
    ).toContain('took no data');
  });
});

it.each(['SIGINT', 'SIGKILL'] as const)(
  'an install stopped by %s halfway leaves a whole frame, and no applet',
  async (signal) => {
    const cli = wasmdock();
    const simulator = await cli.simStart();
    const stalled = deferred<() => void>();
    const { address } = await serveSockets((host) => {
      const device = connect(Number(simulator.port), '127.0.0.1').on('error', () => {});
      host.once('readable', () => stalled.resolve(() => host.pipe(device).pipe(host)));
    });
    const installing = cli.start('applet', 'install', largeModule(), '--json', '-d', address);
    const resume = await stalled.promise;
    const ended = installing.stop(signal);
    await sleep(300);
    resume();
    await simulator.waitFor(/Install WASM app success!\n[\s\S]*Uninstall WASM app successful!/);
    expect((await ended).code).toBe(signal === 'SIGINT' ? 1 : null);
    expect(await cli.json('applet', 'list', '-d', simulator.applets)).toEqual({ applets: [] });
  },
);

it.each([
  [['nonsense'], 'no command "nonsense"'],
  [['applet', 'install'], "argument 'file'"],
  [['applet', 'list', '--colour'], '--colour'],
  [['applet', 'list', '--timeout', '900'], '500ms'],
  [['applet', 'list', '-d', 'udp:127.0.0.1:1'], 'not an address'],
  [['applet', 'request', '/a', '--method', 'PATCH'], 'GET, POST'],
  [['logs', '--grep', '('], 'regular expression'],
  [['sim', 'start'], '--platform'],
])('%j is bad usage', async (args, problem) => {
  expect((await wasmdock().failure(2, ...args)).message).toContain(problem);
});

it('says so when the data folder cannot be used', async () => {
  const cli = wasmdock();
  writeFileSync(join(cli.home, 'wasmdock.db'), 'not a database '.repeat(100));
  expect((await cli.failure(1, 'devices')).code).toBe('store-unusable');
  cli.env.WASMDOCK_HOME = join(cli.home, 'wasmdock.db', 'below a file');
  expect((await cli.failure(1, 'serve')).code).toBe('store-unusable');
});

it('refuses a payload that is not valid JSON', async () => {
  expect((await (await withDemo()).failure(2, 'applet', 'request', '/a', '--data', '{"a":')).message).toContain(
    'not valid JSON',
  );
});
