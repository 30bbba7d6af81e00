import { expect } from 'vitest';
import { example } from './files.ts';

/** Every service through the CLI. It is recorded against the real host platform, and replayed in CI. */
export async function manageHostPlatform(cli, address: string) {
  const json = (...args: string[]) => cli.json(...args, '-d', address);
  const listed = async () => (await json('applet', 'list')).applets;
  expect(await json('platform', 'info')).toMatchObject({
    apiVersion: 11,
    appletKind: 'wasm',
    side: 'B',
    opposite: null,
  });
  expect(await listed()).toEqual([]);

  await json('applet', 'install', example('divider'), '--version', '0102');
  await json('applet', 'install', example('shout'), '--dry-run');
  expect(await listed()).toMatchObject([{ name: 'divider', version: '0102', status: 'running' }]);
  expect((await json('applet', 'request', '--data', '12/4')).payload).toBe('3');
  const trap = await cli.failure(3, 'applet', 'request', '--data', '12/0', '-d', address);
  expect(trap).toMatchObject({ code: 'handler-crashed', hint: expect.stringContaining('applet simulate') });
  expect((await json('applet', 'restart')).applet.status).toBe('running');
  expect((await cli.pipe('8/2\n9/3\n', 'applet', 'tunnel', '-d', address)).stdout).toBe('4\n3\n');

  expect((await json('platform', 'rpc', '--data', 'echo Hi')).payload).toBe('hO');
  await json('platform', 'clear-store', '300', '--yes');
  await json('applet', 'uninstall');
  expect(await listed()).toEqual([]);
  await json('platform', 'lock', '--yes');
  expect((await cli.failure(1, 'platform', 'info', '-d', address)).code).toBe('device-locked');
}
