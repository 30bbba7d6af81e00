/** What applets observe of a WAMR device. CI holds the simulator to it, and the interop tests the real device. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { example, fixture, testApplet } from './files.ts';
import { wat } from './simulator.ts';

const MARKS =
  '(global (export "__data_end") i32 (i32.const 1024)) (global (export "__heap_base") i32 (i32.const 5008))';

/** Prints its first heap address and, if it is to ask for it, its size in pages. */
function probe(memory: string, { marked, sized }) {
  return wat(`(module
    (import "env" "malloc" (func $malloc (param i32) (result i32)))
    (import "env" "_printf" (func $printf (param i32 i32) (result i32)))
    ${memory} ${marked ? MARKS : ''}
    (data (i32.const 16) "heap at %d, %d pages\\n\\00")
    (func (export "on_init")
      (i32.store (i32.const 64) (call $malloc (i32.const 1)))
      (i32.store (i32.const 68) ${sized ? '(memory.size)' : '(i32.const 0)'})
      (drop (call $printf (i32.const 16) (i32.const 64)))))`);
}

const LAYOUTS = [
  ['(memory 1)', { marked: true, sized: false }, 'heap at 5016, 0 pages'],
  ['(memory 2)', { marked: false, sized: false }, 'heap at 131080, 0 pages'],
  ['(memory 1 1)', { marked: true, sized: true }, 'heap at 65544, 1 pages'],
  ['(memory 1 4)', { marked: true, sized: true }, 'heap at 5016, 1 pages'],
  ['(memory 1 4)', { marked: false, sized: true }, 'heap at 65544, 2 pages'],
  ['(import "env" "memory" (memory 1 4))', { marked: false, sized: true }, 'heap at 65544, 2 pages'],
] as const;

export function behavesLikeWamr(boot) {
  it('has the recorded libc, heap addresses and timer slots', async () => {
    const device = await boot();
    await device.install('libc', testApplet('libc'));
    await device.printed('libc: done');
    const lines = device.console().match(/^libc: .*\n/gm);
    expect(lines.join('')).toBe(readFileSync(fixture('wamr/libc.console.txt'), 'utf8'));
  });

  it.each(LAYOUTS)('lays out %s when %o', async (memory, traits, expected) => {
    const device = await boot();
    await device.install('probe', probe(memory, traits));
    await device.printed(expected);
  });

  it('leaks the C stack at each trap, until it overflows', async () => {
    const device = await boot();
    await device.install('crasher', example('crasher'));
    await device.printed('crasher: ready');
    const exceptions = () => device.console().match(/(?<=Exception: ).*/g) ?? [];
    for (let attempt = 1; attempt <= 52; attempt++) {
      device.poke('/crash');
      await expect.poll(exceptions, { interval: 2 }).toHaveLength(attempt);
    }
    expect(exceptions()).toEqual([...Array(51).fill('unreachable'), 'wasm auxiliary stack overflow']);
  });

  it.each([
    ['/faulty/exit', 'env.exit(3)'],
    ['/faulty/unlinked', 'failed to call unlinked import function (env, no_such_function)'],
    ['/faulty/pointer', 'out of bounds memory access'],
    ['/crash/div', 'integer divide by zero'],
    ['/crash/oob', 'out of bounds memory access'],
  ])('reports %s as "%s", and carries on', async (url, exception) => {
    const device = await boot();
    await device.install('faulty', testApplet('faulty'));
    await device.install('crasher', example('crasher'));
    await device.printed('crasher: ready');
    device.poke(url);
    await device.printed(`Got exception running wasm code: Exception: ${exception}\n`);
    expect(await device.get('/faulty')).toBe('fine');
  });

  it('runs on_destroy after a trap in on_init, and keeps the applet listed', async () => {
    const device = await boot();
    await device.install('stillborn', testApplet('stillborn'));
    await device.printed('Got exception running WASM code: Exception: unreachable');
    await device.printed('stillborn: bye');
    expect(await device.client.list({ timeoutMs: 5000 })).toEqual([{ name: 'stillborn', heap: 8192 }]);
  });

  it('refuses a fourth applet, and one whose start function traps', async () => {
    const device = await boot();
    const traps = wat('(module (func $start unreachable) (start $start) (func (export "on_init")))');
    await expect(device.install('traps', traps)).rejects.toThrow(/WASM module instantiate failed: .*unreachable/);
    for (const name of ['a', 'b', 'c']) await device.install(name, example('echo'));
    await expect(device.install('d', example('echo'))).rejects.toThrow('exceed max app installations');
  });

  it('carries requests, events and readings between applets', async () => {
    const device = await boot();
    await device.install('echo', example('echo'));
    await device.printed('echo: ready');
    await device.install('ticker', example('ticker'));
    await device.install('caller', testApplet('caller'));
    await device.printed('caller: status 68 for 77: ping');
    await device.printed('caller: event tick 2 from 2');
    await device.printed('caller: sensor 2 gave 130 bytes');
  });

  it("runs AssemblyScript, allocating with the applet's own runtime", async () => {
    const device = await boot();
    await device.install('greeter', example('greeter'));
    await device.printed('greeter: ready');
    const name = 'é'.repeat(100);
    expect(await device.get(`/greet/${name}`)).toBe(`Hello, ${name}!`);
  });
}
