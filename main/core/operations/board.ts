import { within } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import type { Simulator } from '../../simulator/simulator.ts';
import type { Fleet } from '../fleet.ts';
import type { HandlersFor } from './common.ts';

type Work<T> = (control: Simulator['control']) => Promise<T>;

function busy(): DockError {
  return new DockError(
    'no-answer',
    'The simulated board does not respond.',
    'Its applet is spinning. The watchdog will stop it.',
  );
}

async function withControl<T>(fleet: Fleet, selector: string | undefined, work: Work<T>): Promise<T> {
  const device = await fleet.select(selector);
  return device.use(async (session) => {
    const { control } = await device.locator.simulator();
    await session.openConsole({ timeoutMs: DEFAULT_TIMEOUT_MS });
    return work(control);
  });
}

export function askBoard<T>(fleet: Fleet, selector: string | undefined, signal: AbortSignal, ask: Work<T>): Promise<T> {
  return withControl(fleet, selector, (control) =>
    within(ask(control), { timeoutMs: DEFAULT_TIMEOUT_MS, signal }, busy),
  );
}

/** What no wire protocol carries, and so only a simulated device has. */
export function boardOperations(fleet: Fleet): HandlersFor<`board.${string}`> {
  return {
    'board.act': ({ device, action }, { signal }) =>
      askBoard(fleet, device, signal, (control) => control('board.act', action)),
    'board.fault': async ({ device, fault }, { signal }) => ({
      fault: await askBoard(fleet, device, signal, (control) => control('board.fault', fault)),
    }),
    'board.pixels': ({ device }, { signal }) =>
      askBoard(fleet, device, signal, (control) => control('board.pixels', null)),
    'board.timeline': ({ device, ...query }, { signal }) =>
      askBoard(fleet, device, signal, (control) => control('board.timeline', query)),
    'board.memory': async ({ device }, { signal }) => ({
      applets: await askBoard(fleet, device, signal, (control) => control('board.memory', null)),
    }),
    'board.watch': ({ device }, { signal, emit }) =>
      withControl(fleet, device, (control) => control('board.watch', null, { signal, onEvent: emit })),
  };
}
