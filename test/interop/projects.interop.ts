import { describe, expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { expectWorkingProject } from '../support/projects.ts';
import { bootRealDevice, peer } from './peers.ts';
import { startRunner } from './wasefire-peers.ts';

describe('a project from `new`', { timeout: 300_000 }, () => {
  // The Makefiles read these.
  const needCompilers = () => ['CLANG', 'WASM_LD', 'CARGO'].map(peer);

  it.each(['assemblyscript', 'c'])('in %s answers on the real WAMR device', async (language) => {
    needCompilers();
    const module = await expectWorkingProject('wamr', language);
    const device = await bootRealDevice();
    await device.install('app', module);
    for (let round = 0; round < 300; round++) {
      const { payload } = await device.client.request(
        'GET',
        '/share',
        { format: 98, payload: Buffer.from('4') },
        { timeoutMs: 5000 },
      );
      expect(Buffer.from(payload).toString()).toBe('3');
    }
    await expect.poll(() => device.console()).toMatch('up for 1 s');
  });

  it.each(['assemblyscript', 'c', 'rust'])('in %s answers on Wasefire’s real host platform', async (language) => {
    needCompilers();
    const module = await expectWorkingProject('wasefire', language);
    const { address } = await startRunner();
    const cli = wasmdock();
    await cli.json('applet', 'install', module, '-d', address);
    expect((await cli.json('applet', 'request', '--data', '4', '-d', address)).payload).toBe('3');
  });

  it('in C works for embedded-wasm', async () => {
    needCompilers();
    await expectWorkingProject('embedded-wasm', 'c');
  });
});
