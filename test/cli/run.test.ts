import { expect, it } from 'vitest';
import { sleep } from '../../shared/async.ts';
import { places, wasmdock } from '../support/cli.ts';
import { example, fixture, lineOf, tempFile, testApplet } from '../support/files.ts';
import { wat } from '../support/simulator.ts';

const at = (marker) => `faulty.c:${lineOf(fixture('applets/faulty.c'), `/* ${marker} */`)}`;

/** An applet that sends one request when it starts. */
function asking(url: string) {
  const header = `\\01\\01\\00\\00\\00\\00\\00\\01\\00\\00\\00\\00\\00\\${(url.length + 1).toString(16).padStart(2, '0')}\\00\\00\\00\\00`;
  const module = `(module (import "env" "wasm_post_request" (func $post (param i32 i32))) (memory 1)
    (data (i32.const 16) "${header}${url}\\00") (func (export "on_init") (call $post (i32.const 16) (i32.const ${19 + url.length}))))`;
  return tempFile('asker.wasm', wat(module));
}

it('runs applets together on the virtual clock, the same every time', async () => {
  const run = () => wasmdock().run('run', example('echo'), example('ticker'), testApplet('caller'), '--for', '1s');
  const [first, ...others] = await Promise.all([run(), run(), run()]);
  expect(others).toEqual([first, first]);
  expect(first).toMatchObject({ code: 0, stderr: '' });
  expect(first.stdout).toMatchInlineSnapshot(`
    "echo: ready
    ticker: timer 1 every 250 ms
    caller: asked
    echo: /echo action=3 size=5
    caller: status 68 for 77: ping
    caller: sensor 2 gave 130 bytes at 0 ms
    caller: event tick 1 from 2 at 250 ms
    caller: sensor 2 gave 130 bytes at 300 ms
    caller: event tick 2 from 2 at 500 ms
    caller: event tick 3 from 2 at 750 ms
    caller: event tick 4 from 2 at 1000 ms
    echo: bye after 1 requests
    ticker: bye
    "
  `);
});

it('ends after a minute of device time, or as soon as nothing can happen', async () => {
  const cli = wasmdock();
  expect((await cli.run('run', example('greeter'))).stdout).toMatch(/up for 59 s\ngreeter: up for 60 s\n$/);
  expect((await cli.run('run', example('echo'), '--clock', 'real')).stdout).toBe(
    'echo: ready\necho: bye after 0 requests\n',
  );
});

it('runs on the real clock until it is interrupted, and then uninstalls', async () => {
  const running = wasmdock().start('run', example('greeter'), example('ticker'), '--clock', 'real');
  await running.waitFor(/up for 1 s/);
  expect(await running.stop('SIGINT')).toMatchObject({ code: 0, stdout: expect.stringMatching(/ticker: bye\n$/) });
});

it.each([
  ['/faulty/spin', [`spin ${at('spins')}`, `on_request ${at('calls spin')}`]],
  ['/faulty/exit', ['exit undefined:null', `on_request ${at('exits')}`]],
  ['/faulty/pointer', ['strlen undefined:null', `on_request ${at('passes a wild pointer')}`]],
])('exits with 4 and the stack for %s, while the others carry on', async (url, stack) => {
  const { code, stdout } = await wasmdock().run(
    'run',
    testApplet('faulty'),
    asking(url),
    example('greeter'),
    '--for',
    '2s',
    '--watchdog',
    '300ms',
    '--json',
  );
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(code).toBe(4);
  expect(lines.filter(({ kind }) => kind === 'crash').map(({ crash }) => places(crash.trace))).toEqual([stack]);
  expect(lines.slice(-2)).toMatchObject([{ text: 'greeter: up for 2 s' }, { error: { code: 'applet-crashed' } }]);
});

it('gives the whole of a deep stack, folded', async () => {
  const { stdout } = await wasmdock().run('run', testApplet('faulty'), asking('/faulty/recurse'));
  expect(stdout).toMatch(
    new RegExp(`#1 {2}recurse at ./${at('recurses')}:12\n +... the same frame 251 more times\n {2}#253 on_request`),
  );
});

it('does not blame an applet for a reader that pauses its output', async () => {
  const floods = `(module (import "env" "puts" (func $puts (param i32) (result i32))) (memory 1) (data (i32.const 16) "${'x'.repeat(999)}\\00")
    (func (export "on_init") (local $n i32) (loop $again (drop (call $puts (i32.const 16)))
      (br_if $again (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 8000))))))`;
  const running = wasmdock().start('run', tempFile('floods.wasm', wat(floods)), '--watchdog', '500ms');
  running.child.stdout.pause();
  await sleep(3000);
  running.child.stdout.resume();
  const { code, stdout } = await running.ended;
  expect([code, stdout.length]).toEqual([0, 8_000_000]);
});
