import { join } from 'node:path';
import { expect } from 'vitest';
import { textOf } from './browser.ts';
import { CRASHER_STACK, places } from './cli.ts';

/** What any installed form must do. `root` is where its files are. */
export async function expectMainJob(cli, root: string) {
  await cli.json('sim', 'create', 'demo', '--platform', 'wamr');
  await cli.json('applet', 'install', join(root, 'resources/examples/crasher.wasm'));
  expect(places((await cli.failure(3, 'applet', 'request', '/crash')).crash.trace)).toEqual(CRASHER_STACK);
  expect((await cli.run('logs', '--find', 'crashed in')).stdout).toMatch('settle_bill');
  // Only serialport's native module can give this answer.
  expect((await cli.failure(3, 'applet', 'list', '-d', 'wamr+serial://missing')).code).toBe('no-device');
  for (const language of ['assemblyscript', 'c', 'rust'])
    expect((await cli.json('new', language, '--lang', language)).files).toContain('.gitignore');
}

/** From the first screen to a crash's source line, in a browser's page or Electron's. */
export async function expectMainJobInWindow(page) {
  await page.getByRole('button', { name: 'Install crasher' }).click();
  await page.getByRole('button', { name: '/crash', exact: true }).click();
  await page.getByRole('button', { name: 'View source' }).first().click();
  await textOf(page.locator('.crash-detail')).toMatch('__builtin_trap');
}
