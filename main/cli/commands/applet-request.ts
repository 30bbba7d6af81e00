import type { Method } from '../../../shared/model/messages.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { type PayloadOptions, payloadOf, printResponse } from '../payload.ts';

export default async function request(
  invocation: Invocation<PayloadOptions & { method?: Method }, [string?]>,
): Promise<void> {
  const {
    operands: [url],
    options,
    signal,
  } = invocation;
  const input = { ...targetOf(invocation), url, method: options.method, payload: await payloadOf(options, signal) };
  await printResponse(
    await withCore(invocation, (api) => api('applets.request', input)),
    options.json,
    url ?? 'The applet',
  );
}
