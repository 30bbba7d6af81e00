import { within } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import type { Simulator } from '../../simulator/simulator.ts';
import type { Fleet } from '../fleet.ts';
import type { HandlersFor } from './common.ts';

function busy(): DockError {
  return new DockError(
    'no-answer',
    'The simulated board does not respond.',
    'Its applet is spinning. The watchdog will stop it.',
  );
}

/** What no wire protocol carries, and so only a simulated device has. */
export function boardOperations(fleet: Fleet): HandlersFor<`board.${string}`> {
  const withControl = async <T>(
    selector: string | undefined,
    work: (control: Simulator['control']) => Promise<T>,
  ): Promise<T> => {
    const device = await fleet.select(selector);
    return device.use(async (session) => {
      const { control } = await device.locator.simulator();
      await session.openConsole({ timeoutMs: DEFAULT_TIMEOUT_MS });
      return work(control);
    });
  };
  return {
    'board.act': ({ device, action }, { signal }) =>
      withControl(device, (control) =>
        within(control('board.act', action), { timeoutMs: DEFAULT_TIMEOUT_MS, signal }, busy),
      ),
    'board.fault': ({ device, fault }, { signal }) =>
      withControl(device, async (control) => ({
        fault: await within(control('board.fault', fault), { timeoutMs: DEFAULT_TIMEOUT_MS, signal }, busy),
      })),
    'board.watch': ({ device }, { signal, emit }) =>
      withControl(device, (control) => control('board.watch', null, { signal, onEvent: emit })),
  };
}
