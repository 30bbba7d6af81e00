import { follow } from '../../../shared/async.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import type { Fleet } from '../fleet.ts';
import type { HandlersFor } from './common.ts';

/** About every other frame of a display. */
const GROWTH_INTERVAL_MS = 32;

export function logOperations(fleet: Fleet): HandlersFor<`logs.${string}`> {
  return {
    'logs.read': async (query) => (await fleet.select(query.device)).recorder.read(query),

    async 'logs.watch'(input, { signal, emit }) {
      const device = await fleet.select(input.device);
      const { log } = device.recorder;
      const until = AbortSignal.any([signal, device.retired]);
      await device.use(async (session) => {
        if (input.mustConnect) await session.openConsole({ timeoutMs: DEFAULT_TIMEOUT_MS, signal: until });
        await Promise.all([
          session.keep(['console'], until),
          follow(log.grew, GROWTH_INTERVAL_MS, until, () => emit(log.range)),
        ]);
      });
      device.throwIfRetired();
      return null;
    },
  };
}
