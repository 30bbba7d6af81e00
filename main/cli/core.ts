import type { Api } from '../../shared/api.ts';
import { deferred } from '../../shared/async.ts';
import { CoreClient } from '../core/host/client.ts';
import { homeFolder } from '../store/paths.ts';
import type { Invocation } from './invocation.ts';
import { note } from './output.ts';
import { deviceSelector } from './values.ts';

type AnyInvocation = Invocation<unknown, unknown[]>;

/** Runs `work` against the core, starting one if none is running. Its calls are cancelled by Ctrl-C. */
export async function withCore<T>({ signal }: AnyInvocation, work: (api: Api) => Promise<T>): Promise<T> {
  const core = new CoreClient(homeFolder(), () => note("Still waiting for wasmdock's background process to start."));
  try {
    return await work((name, input, options) => core.call(name, input, { signal, ...options }));
  } finally {
    await core.close();
  }
}

export function targetOf({ options }: AnyInvocation): { device: string | undefined; timeoutMs: number | undefined } {
  return { device: options.device ? deviceSelector(options.device) : undefined, timeoutMs: options.timeout };
}

/** Keeps the device's links open from one call to the next. */
export async function holding<T>(api: Api, invocation: AnyInvocation, work: () => Promise<T>): Promise<T> {
  const done = new AbortController();
  const begun = deferred();
  const held = api('devices.hold', targetOf(invocation), { signal: done.signal, onEvent: () => begun.resolve() });
  await Promise.race([held, begun.promise]);
  try {
    return await work();
  } finally {
    done.abort();
    await held;
  }
}
