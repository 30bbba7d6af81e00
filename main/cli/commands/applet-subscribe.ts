import type { AppletEvent, SubscriptionUpdate } from '../../../shared/model/messages.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, printJsonLine } from '../output.ts';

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
  let left = options.count ?? Infinity;
  const onEvent = (update: SubscriptionUpdate): void => {
    if (update.kind === 'subscribed') {
      note(`Subscribed to ${key}.`);
      if (options.for) setTimeout(() => enough.abort(), options.for).unref();
    } else if (!enough.signal.aborted) {
      printJsonLine(options.json ? update.event : summary(update.event));
      if (--left === 0) enough.abort();
    }
  };
  const signal = AbortSignal.any([invocation.signal, enough.signal]);
  await withCore(invocation, (api) => api('applets.subscribe', { ...targetOf(invocation), key }, { signal, onEvent }));
}
