import { onTestFinished } from 'vitest';
import { openCore } from '../../main/core/core.ts';

/** A core in this process, which is closed when the test ends if not before. */
export function coreAt(home: string) {
  const core = openCore(home);
  const ending = new AbortController();
  const events = [];
  const context = { signal: ending.signal, emit: (event) => events.push(event) };
  const call = async (name, input = {}) => core.dispatch(name, input, context);
  const close = async () => {
    if (ending.signal.aborted) return;
    ending.abort();
    await core.close();
  };
  onTestFinished(close);
  return { call, close, events };
}
