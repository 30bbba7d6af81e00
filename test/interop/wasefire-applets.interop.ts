import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withSideTable } from '../../main/protocols/wasefire/side-table.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { places, wasmdock } from '../support/cli.ts';
import { tempFile } from '../support/files.ts';
import { appletLines, bootWasefire, stripped } from '../support/wasefire.ts';
import { peer } from './peers.ts';
import { bootRunner } from './wasefire-peers.ts';

const folder = peer('WASEFIRE_APPLETS');
const modules = readdirSync(folder).filter((name) => name.endsWith('.wasm'));

async function outputOf(device, name: string) {
  await device.install(join(folder, name));
  await expect.poll(device.console, { timeout: 50_000 }).toMatch(/^The applet \w+\.$/m);
  expect(await device.ended()).toBe('exited');
  // Random bytes differ from run to run.
  const varies = /\[[0-9a-f, ]+\]|\d+(?= bytes message)/g;
  return appletLines(device.console()).map((line) => line.replace(varies, '_'));
}

// The host platform has no pins, so it skips what gpio_test checks.
it.each(modules.filter((name) => name.endsWith('_test.wasm') && name !== 'gpio_test.wasm'))(
  '%s prints the same on the simulator as on the real platform',
  async (name) => {
    const real = await outputOf(await bootRunner(), name);
    expect(real.length).toBeGreaterThan(2);
    expect(await outputOf(await bootWasefire({ board: 'host' }), name)).toEqual(real);
  },
);

it('gpio_test passes with three pins wired together', async () => {
  const lines = await outputOf(await bootWasefire({ wire: [0, 1, 2] }), 'gpio_test.wasm');
  expect(lines.filter((line) => line.includes(' = ')).length).toBeGreaterThan(100);
});

it('a Rust panic in a stripped module has its message and its line', async () => {
  const path = join(folder, 'panic.wasm');
  const { code, stdout } = await wasmdock().run(
    'run',
    tempFile('panic.wasm', stripped(path)),
    '--symbols',
    path,
    '--json',
  );
  const { crash } = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .find(({ kind }) => kind === 'crash');
  const [, line] = /panicked at src\/lib.rs:(\d+):\d+: ready to die/.exec(crash.trace.exception);
  expect([code, places(crash.trace)]).toEqual([4, expect.arrayContaining([`panic::main lib.rs:${line}`])]);
});

it.each([
  ['new', 'WASEFIRE_PREPARE'],
  ['old', 'WASEFIRE_PREPARE_OLD'],
])('the %s side table is byte for byte upstream’s', (format, variable) => {
  expect(modules.length).toBeGreaterThanOrEqual(20);
  for (const name of modules) {
    const plain = stripped(join(folder, name));
    const path = tempFile(name, plain);
    execFileSync(peer(variable), [path, `${path}.out`]);
    expect(Buffer.compare(withSideTable(new WasmModule(plain), format), readFileSync(`${path}.out`)), name).toBe(0);
  }
});
