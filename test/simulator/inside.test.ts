import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { PERIPHERALS } from '../../main/protocols/embedded-wasm/abi.ts';
import { IMPORTS as WAMR_IMPORTS } from '../../main/protocols/wamr/abi.ts';
import { IMPORTS as WASEFIRE_IMPORTS } from '../../main/protocols/wasefire/abi.ts';
import { parseCallForm } from '../../main/simulator/loader/call-text.ts';
import { PERIPHERAL_FORMS } from '../../main/simulator/platforms/embedded-wasm/imports/peripherals.ts';
import { CALL_FORMS as WAMR_FORMS } from '../../main/simulator/platforms/wamr/imports/forms.ts';
import { CALL_FORMS as WASEFIRE_FORMS } from '../../main/simulator/platforms/wasefire/imports/forms.ts';
import { arityOf } from '../../main/wasm/module.ts';
import { sleep } from '../../shared/async.ts';
import { withDemo } from '../support/cli.ts';
import { example, ROOT, readJson, tempFile, tempFolder, testApplet } from '../support/files.ts';
import { WAIT } from '../support/ports.ts';
import { play, run } from '../support/scenarios.ts';
import { bootSimulator, wat } from '../support/simulator.ts';
import { applet } from '../support/wasefire.ts';

async function traced(args, steps, files?) {
  const { folder } = await play([...args, '--trace', 't.json'], steps, files);
  const { traceEvents } = readJson(join(folder, 't.json'));
  const thread = (tid) => traceEvents.find((event) => event.ph === 'M' && event.tid === tid).args.name;
  const events = traceEvents.filter(({ ph }) => ph !== 'M');
  return { events, lines: events.map(({ tid, name, args }) => `${thread(tid)} | ${name} | ${args.detail}`) };
}

describe('the timeline', () => {
  it('names every parameter of every import', () => {
    const arity = (form) => (typeof form === 'string' ? parseCallForm(form) : form).arity;
    const misfits = [
      ...Object.entries(WAMR_IMPORTS).filter(([name, type]) => arity(WAMR_FORMS[name]) !== arityOf(type).parameters),
      ...[...WASEFIRE_IMPORTS].filter(([name, { type }]) => arity(WASEFIRE_FORMS[name]) !== arityOf(type).parameters),
      ...Object.entries(PERIPHERAL_FORMS).filter(
        ([name, form]) => arity(form) !== name.split('.').reduce((table, key) => table[key], PERIPHERALS),
      ),
    ];
    expect(misfits).toEqual([]);
  });

  it('shows timers, callbacks, calls and messages between applets, as a Chrome trace', async () => {
    const { lines, events } = await traced(
      [example('echo'), example('ticker'), testApplet('caller')],
      ['advance: 250ms', 'request: /nobody'],
    );
    expect(lines).toEqual(
      expect.arrayContaining([
        'ticker | wasm_create_timer | ms=250, periodic=1, start=1 → 1',
        'echo | wasm_register_resource | url="/echo"',
        'caller | message: PUT /echo | from caller to echo, 5 B',
        'echo | message: response 68 | from echo to caller, 5 B',
        'ticker | timer: timer 1 | fired',
        'ticker | message: event tick | from ticker to caller, 28 B',
        'caller | queued: event tick | ',
        'caller | on_request | event tick',
        'device | dropped: GET /nobody | no applet owns the URL',
      ]),
    );
    const tick = events.find(({ name }) => name === 'on_timer_callback');
    const calls = events.filter(({ cat, ts }) => cat === 'call' && ts >= tick.ts && ts < tick.ts + tick.dur);
    expect([tick.ph, tick.ts, tick.dur]).toEqual(['X', 250_010, 10 * calls.length]);
  });

  it('shows the events that Wasefire merges and drops', async () => {
    const busy = applet(
      { ta: 2, tb: 3, lc: 0 },
      {
        main: '(drop (call $tb (call $ta (i32.const 0) (i32.const 0)) (i32.const 1) (i32.const 1))) (loop $on (drop (call $lc)) (br $on))',
        rest: '(func (export "cb0") (param i32 i32))',
      },
    );
    const { lines } = await traced(['busy.wasm'], ['press: 0'], { 'busy.wasm': busy });
    expect([...new Set(lines)]).toEqual(
      expect.arrayContaining([
        'busy | timer.start | timer=0, periodic=1, ms=1 → 0',
        'busy | queued: timer 0 | ',
        'busy | merged: timer 0 | an equal one is waiting',
        'device | input: press | 0',
        'busy | dropped: button 0 | it has no handler',
      ]),
    );
  });
});

describe('the clock', () => {
  it('pauses, steps one event at a time and speeds up, while the device still answers', async () => {
    const { simulator, install, client } = await bootSimulator({ timelineLength: 1000 });
    const act = (action) => simulator.control('board.act', action);
    const ticks = async () =>
      (await simulator.control('board.timeline', { kinds: ['callback'] })).events.filter(
        ({ name }) => name !== 'on_init',
      );
    await act({ type: 'clock', command: 'pause' });
    await install('ticker', example('ticker'));
    await sleep(400);
    expect([await client.list(WAIT), await ticks()]).toMatchObject([[{ name: 'ticker' }], []]);
    for (const count of [1, 2]) {
      await act({ type: 'clock', command: 'step' });
      await expect.poll(ticks).toHaveLength(count);
    }
    const [first, second] = await ticks();
    expect(second.time - first.time).toBe(250_000);
    await act({ type: 'speed', factor: 1000 });
    await act({ type: 'clock', command: 'resume' });
    // They would take 25 s at their own pace.
    await expect.poll(async () => (await ticks()).length).toBeGreaterThan(100);
  });

  it.each([
    ['wasefire', 'blink', 'callback'],
    ['embedded-wasm', 'scanner', 'call'],
  ])('steps a %s applet, which blocks', async (platform, name, kind) => {
    const cli = await withDemo(platform);
    await cli.serve();
    await cli.json('applet', 'install', example(name));
    await cli.json('sim', 'input', 'pause');
    const count = async () => (await cli.run('sim', 'timeline', '--kind', kind)).stdout.split('\n').length;
    const before = await count();
    await sleep(1100);
    expect(await count()).toBe(before);
    await cli.json('sim', 'input', 'step');
    // A program's next call shows while it waits its turn.
    expect((await count()) - before).toBeOneOf(kind === 'call' ? [1, 2] : [1]);
  });
});

describe('running modes', () => {
  it('are V8’s own tiers, as V8 itself reports them', () => {
    const module = wat(`(module (func (export "f") (param $n i32) (loop $on
      (br_if $on (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))`);
    const script = `import { compileAs } from './main/simulator/loader/tiers.ts';
      const isBaseline = new Function('f', 'return %IsLiftoffFunction(f)');
      for (const tier of ['baseline', 'optimized', 'tiered']) {
        const { f } = new WebAssembly.Instance(compileAs(tier, new Uint8Array([${module}]))).exports;
        const before = isBaseline(f);
        for (let turn = 0; turn < 500 && (turn < 50 || (tier === 'tiered' && isBaseline(f))); turn++) {
          f(100000);
          await new Promise((resolve) => setTimeout(resolve, 2));
        }
        console.log(tier, before, isBaseline(f));
      }`;
    const outfile = join(tempFolder(), 'tiers.mjs');
    buildSync({
      stdin: { contents: script, resolveDir: ROOT },
      bundle: true,
      platform: 'node',
      format: 'esm',
      outfile,
    });
    const printed = execFileSync(process.execPath, ['--allow-natives-syntax', outfile], { env: { NO_COLOR: '1' } });
    expect(String(printed)).toBe('baseline true true\noptimized false false\ntiered true false\n');
  });

  it('are the applet’s own choice before the device’s, by either name, and others are refused', async () => {
    const cli = await withDemo('wamr', '--tier', 'fast-jit');
    await cli.json('applet', 'install', example('echo'));
    await cli.json('applet', 'install', example('ticker'), '--tier', 'Multi-Tier-JIT');
    expect((await cli.json('sim', 'heap')).applets).toMatchObject([
      { name: 'echo', tier: 'baseline' },
      { name: 'ticker', tier: 'tiered' },
    ]);
    expect((await cli.json('sim', 'tiers')).tiers.map(({ wamrName }) => wamrName)).toEqual([
      'fast-jit',
      'llvm-jit',
      'multi-tier-jit',
    ]);
    expect((await cli.failure(2, 'run', example('echo'), '--tier', 'interp')).message).toBe(
      'The running mode "interp" is not supported.',
    );
    expect((await cli.failure(2, 'run', example('echo'), '--tier', 'ehco=baseline')).message).toContain('"ehco"');
  });

  it.each(['baseline', 'optimized', 'tiered'])('give the same stack, and stop a slow loop, under %s', async (tier) => {
    const spins = wat(`(module (memory 64) (func (export "on_init")
      (loop $on (memory.fill (i32.const 0) (i32.const 0) (i32.const 1000000)) (br $on))))`);
    const [crashed, hung] = await Promise.all([
      play([example('crasher'), '--tier', `crasher=${tier}`], ['request: /crash/oob']),
      run([tempFile('spins.wasm', spins), '--tier', tier, '--watchdog', '200ms']),
    ]);
    expect(crashed.reports[0].stack.map((place) => place.split(' ')[0])).toEqual([
      'settle_bill',
      'price_order',
      'take_order',
      'on_request',
    ]);
    expect(hung.reports[0].exception).toContain('watchdog');
  });
});
