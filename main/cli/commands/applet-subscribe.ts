import type { AppletEvent, SubscriptionUpdate } from '../../../shared/model/messages.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, printJsonLine, warn } from '../output.ts';

/** A device cannot be told to slow down. */
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

function summary({ key, payload, hex }: AppletEvent): object {
  return payload === null && hex ? { key, hex } : { key, payload };
}

export default async function subscribe(
  invocation: Invocation<{ count?: number; for?: number }, [string]>,
): Promise<void> {
  const {
    operands: [key],
    options,
  } = invocation;
  const enough = new AbortController();
  let dropped = 0;
  let left = options.count ?? Infinity;
  const onEvent = (update: SubscriptionUpdate): void => {
    if (update.kind === 'subscribed') {
      note(`Subscribed to ${key}.`);
      if (options.for) setTimeout(() => enough.abort(), options.for).unref();
    } else if (process.stdout.writableLength > MAX_UNREAD_BYTES) {
      if (dropped++ === 0) warn('Events come faster than they are read, so some are dropped.');
    } else if (!enough.signal.aborted) {
      printJsonLine(options.json ? update.event : summary(update.event));
      if (--left === 0) enough.abort();
    }
  };
  const signal = AbortSignal.any([invocation.signal, enough.signal]);
  await withCore(invocation, (api) => api('applets.subscribe', { ...targetOf(invocation), key }, { signal, onEvent }));
}
