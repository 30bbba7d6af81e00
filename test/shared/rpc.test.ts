import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sleep, untilAborted } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { Callee, dispatchTo } from '../../shared/rpc/callee.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import { decodeMessage, encodeMessage } from '../../shared/rpc/wire.ts';

function connect(handlers) {
  const overWire = (to) => (message) => setImmediate(() => to().receive(decodeMessage(encodeMessage(message))));
  const callee = new Callee(
    dispatchTo(handlers),
    overWire(() => caller),
  );
  const caller = new Caller(overWire(() => callee));
  return { caller, callee };
}

it('carries bytes, events and the order of keys', async () => {
  const { caller } = connect({
    echo(input, { emit }) {
      emit(1);
      emit(2);
      return input;
    },
  });
  const events = [];
  const result = await caller.call(
    'echo',
    { zebra: Uint8Array.of(1), a: null },
    { onEvent: (event) => events.push(event) },
  );
  expect(Object.entries(result)).toEqual([
    ['zebra', Uint8Array.of(1)],
    ['a', null],
  ]);
  expect(events).toEqual([1, 2]);
});

it("keeps an error's code and hint, and gives no stack for a bug", async () => {
  const { caller } = connect({
    busy: () => Promise.reject(new DockError('port-busy', 'Busy.', 'Wait.')),
    bug: () => null.length,
  });
  await expect(caller.call('busy', {})).rejects.toMatchObject({ code: 'port-busy', message: 'Busy.', hint: 'Wait.' });
  await expect(caller.call('bug', {})).rejects.toMatchObject({
    code: 'internal',
    message: expect.not.stringContaining('\n'),
  });
  await expect(caller.call('constructor', {})).rejects.toMatchObject({ code: 'unsupported' });
});

it('settles a cancelled call only after its clean-up', async () => {
  const { caller } = connect({
    watch: (_, { signal }) => untilAborted(signal).then(() => sleep(20).then(() => 'cleaned up')),
  });
  expect(await caller.call('watch', {}, { signal: AbortSignal.timeout(10) })).toBe('cleaned up');
});

it('fails open and later calls when the other end is gone', async () => {
  const { caller } = connect({ never: () => new Promise(() => {}) });
  const open = caller.call('never', {});
  caller.close(new DockError('core-lost', 'Gone.', 'Retry.'));
  await expect(open).rejects.toMatchObject({ code: 'core-lost' });
  await expect(caller.call('never', {})).rejects.toMatchObject({ code: 'core-lost' });
});

it('still answers after any garbage', async () => {
  const { caller, callee } = connect({ ping: () => 'pong' });
  fc.assert(
    fc.property(fc.oneof(fc.anything(), fc.uint8Array().map(decodeMessage)), (message) => callee.receive(message)),
  );
  expect(await caller.call('ping', {})).toBe('pong');
});
