import { expect, onTestFinished, test } from 'vitest';
import { openCore } from '../../main/core/core.ts';
import { deferred, sleep } from '../../shared/async.ts';
import { tempFolder } from '../support/files.ts';

test.each(['cancelled', 'removed'])('a device with no links is held until it is %s', async (ending) => {
  const core = openCore(tempFolder());
  const cancel = new AbortController();
  const held = deferred();
  onTestFinished(() => core.close());
  const call = async (name, input, emit = () => {}) => core.dispatch(name, input, { signal: cancel.signal, emit });
  const { name } = await call('logs.open', { name: 'boot.log', live: false });
  const holding = call('devices.hold', { device: name }, () => held.resolve());
  await held.promise;
  expect(await Promise.race([holding, sleep(50).then(() => 'held')])).toBe('held');

  if (ending === 'cancelled') cancel.abort();
  else await call('devices.remove', { name });
  expect(await holding).toBeNull();
});
