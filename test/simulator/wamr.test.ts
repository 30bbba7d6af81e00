import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeFrame } from '../../main/protocols/wamr/frame.ts';
import { resourceMatches } from '../../main/simulator/platforms/wamr/router.ts';
import { sleep } from '../../shared/async.ts';
import { behavesLikeWamr } from '../support/device-behaviour.ts';
import { example, tempFolder, testApplet } from '../support/files.ts';
import { WAIT } from '../support/ports.ts';
import { bootSimulator, wat } from '../support/simulator.ts';

describe('as the real device', () => {
  behavesLikeWamr(bootSimulator);

  it('routes on whole path segments', () => {
    const taken = ['/echo', 'echo', '/echo/a/b', '/echo?x=1', '/echoes', '/Echo', '//echo'].filter((url) =>
      resourceMatches('/echo/', url),
    );
    expect(taken).toEqual(['/echo', 'echo', '/echo/a/b', '/echo?x=1']);
  });

  it('publishes /applets before it confirms an install', async () => {
    const { client, install } = await bootSimulator();
    const events = [];
    await client.subscribe('/applets', (event) => events.push(event), WAIT);
    await install('echo', example('echo'));
    expect(events).toMatchObject([{ format: 0, mid: 0, sender: 0, payload: { length: 0 } }]);
  });

  it('stops the events of a key that is unsubscribed from', async () => {
    const { client, install } = await bootSimulator();
    let count = 0;
    client.events.on(() => count++);
    await install('ticker', example('ticker'));
    const stop = await client.subscribe('tick', () => {}, WAIT);
    await expect.poll(() => count).toBeGreaterThan(0);
    await stop();
    const before = count;
    await sleep(600);
    expect(count).toBe(before);
  });

  it("drops a request that does not fit the applet's heap", async () => {
    const device = await bootSimulator();
    await device.install('echo', example('echo'), { heap: 256 });
    device.poke(`/echo/${'x'.repeat(300)}`);
    await device.printed('warning: allocate 325 bytes memory failed');
    expect(await device.get('/echo/info')).toMatchObject({ served: 1 });
  });
});

describe('the watchdog', () => {
  it.each([
    ['/faulty/spin', 'did not return or call the host in 300 ms'],
    ['/faulty/poll', 'did not return in 900 ms'],
  ])('stops %s, and the neighbours keep their state', async (url, reason) => {
    const device = await bootSimulator({ watchdogMs: 300 });
    await device.install('echo', example('echo'));
    for (const round of [1, 2]) {
      await device.install('faulty', testApplet('faulty'));
      device.poke(url);
      expect(await device.get('/echo/info')).toMatchObject({ served: round });
      await expect(device.get('/faulty', { timeoutMs: 100 })).rejects.toMatchObject({ code: 'no-answer' });
      await device.client.uninstall('faulty', WAIT);
    }
    await device.printed(`Exception: watchdog: the applet ${reason}`);
  });

  it("goes by an applet's own limit, in its start function and in on_destroy too", async () => {
    const device = await bootSimulator({ watchdogMs: 600_000 });
    const spin = '(func $spin (loop $again (br $again)))';
    const install = (fields) =>
      device.install('a', wat(`(module ${spin} (func (export "on_init")) ${fields})`), { watchdogMs: 200 });
    await expect(install('(start $spin)')).rejects.toThrow('instantiate failed: Exception: watchdog');
    await install('(export "on_destroy" (func $spin))');
    await device.client.uninstall('a', WAIT);
    await device.printed('App a hung in on_destroy');
    expect(await device.client.list(WAIT)).toEqual([]);
  });
});

describe('unlike the real device', () => {
  it('refuses a truncated module and a malformed packet, and goes on working', async () => {
    const device = await bootSimulator();
    await expect(device.install('echo', readFileSync(example('echo')).subarray(0, 900))).rejects.toThrow('cut short');
    await device.client.link.write(encodeFrame({ type: 2, body: Uint8Array.of(1, 2, 3) }), WAIT);
    const halfway = await device.connect();
    await halfway.write(Buffer.from('123400040000ffff01', 'hex'), WAIT);
    await halfway.close();
    await device.install('echo', example('echo'));
    expect(await device.get('/echo/info')).toMatchObject({ served: 1 });
  });

  it('names the memory limit, and lets no applet grow past it', async () => {
    const device = await bootSimulator();
    await expect(device.install('a', wat('(module (memory 2000) (func (export "on_init")))'))).rejects.toThrow(
      'limit is 64 MiB',
    );
    const grows =
      '(func (export "on_init") (if (i32.eq (memory.grow (i32.const 1100)) (i32.const -1)) (then unreachable)))';
    await device.install('a', wat(`(module (memory 1) ${grows})`));
    await device.printed('Exception: unreachable');
  });

  it('keeps applets and their options in its state folder, and leaves a damaged one alone', async () => {
    const stateFolder = tempFolder();
    const first = await bootSimulator({ stateFolder });
    await first.install('ticker', example('ticker'));
    await first.install('echo', example('echo'), { heap: 4000 });
    await first.client.uninstall('ticker', WAIT);
    await first.simulator.stop();
    const second = await bootSimulator({ stateFolder });
    expect(await second.client.list(WAIT)).toEqual([{ name: 'echo', heap: 4000 }]);
    await second.simulator.stop();

    const index = join(stateFolder, 'applets.json');
    writeFileSync(index, '{"version": 2}');
    await expect(bootSimulator({ stateFolder })).rejects.toMatchObject({ code: 'malformed-file' });
    expect(readFileSync(index, 'utf8')).toBe('{"version": 2}');
  });
});

it('stops a loop of bulk memory operations, which V8 would not otherwise interrupt in time', async () => {
  const device = await bootSimulator({ watchdogMs: 200 });
  const spin = '(loop $again (memory.fill (i32.const 0) (i32.const 0) (i32.const 50000000)) (br $again))';
  await device.install('filler', wat(`(module (memory 900) (func (export "on_init") ${spin}))`)).catch(() => {});
  await device.printed('App filler hung in on_init');
});

it('does not start again, at the next boot, an applet that hung', async () => {
  const settings = { watchdogMs: 200, stateFolder: tempFolder() };
  const first = await bootSimulator(settings);
  await first
    .install('spinner', wat('(module (memory 1) (func (export "on_init") (loop $again (br $again))))'))
    .catch(() => {});
  await first.printed('App spinner hung');
  await first.simulator.stop();
  const second = await bootSimulator(settings);
  await second.install('echo', example('echo'));
  expect(second.console()).not.toContain('hung in');
  expect((await second.client.list(WAIT)).map(({ name }) => name)).toContain('spinner');
});
