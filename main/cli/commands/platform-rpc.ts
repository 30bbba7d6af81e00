import { NO_BYTES } from '../../../shared/bytes.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { type PayloadOptions, payloadOf, printResponse } from '../payload.ts';

export default async function rpc(invocation: Invocation<PayloadOptions>): Promise<void> {
  const { options, signal } = invocation;
  const { bytes = NO_BYTES } = (await payloadOf(options, signal)) ?? {};
  await printResponse(
    await withCore(invocation, (api) => api('platform.rpc', { ...targetOf(invocation), bytes })),
    options.json,
    'The device',
  );
}
