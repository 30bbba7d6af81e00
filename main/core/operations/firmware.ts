import { DockError } from '../../../shared/errors.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { exampleFor } from '../../firmware/example.ts';
import { confirmTrial } from '../../firmware/trial.ts';
import { changeTrustedKeys, trustedKeys } from '../../firmware/trusted-keys.ts';
import type { Updater } from '../../firmware/updater.ts';
import { UPDATERS } from '../../firmware/updaters.ts';
import { type PlannedUpdate, planUpdate, statusOf } from '../../firmware/updates.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { DeviceTarget, HandlersFor } from './common.ts';

export function firmwareOperations({ database }: Services, fleet: Fleet): HandlersFor<`firmware.${string}`> {
  const withUpdater = async <T>(
    input: DeviceTarget,
    signal: AbortSignal,
    work: (updater: Updater, device: ManagedDevice) => Promise<T>,
  ): Promise<T> => {
    const device = await fleet.select(input.device);
    const { name, firmware } = device.describe();
    if (!firmware)
      throw new DockError(
        'unsupported',
        `${name} has no link for firmware updates.`,
        'If it has MCUboot, add one such as smp+serial://PATH with `wasmdock devices link`.',
      );
    return device.use((session) => {
      const wait = {
        timeoutMs: input.timeoutMs ?? session.defaultTimeoutMs,
        signal: AbortSignal.any([signal, device.retired]),
      };
      const updater = UPDATERS[firmware](name, session, wait);
      return session.onOneBoard(() => work(updater, device));
    });
  };

  /** Even a plan takes its turn: it starts a dry run, which would end a transfer that is under way. */
  const withPlan = <T>(
    input: Inputs['firmware.plan'],
    signal: AbortSignal,
    work: (update: PlannedUpdate) => Promise<T>,
  ): Promise<T> =>
    withUpdater(input, signal, (updater, device) =>
      device.management.run(async () => work(await planUpdate(updater, device, input, trustedKeys(database)))),
    );

  return {
    'firmware.status': (input, { signal }) => withUpdater(input, signal, statusOf),

    'firmware.plan': (input, { signal }) => withPlan(input, signal, async ({ plan }) => plan),

    'firmware.update': (input, { signal, emit }) =>
      withPlan(input, signal, (update) => update.run(input.noWayBack ?? false, emit)),

    'firmware.confirm': async (input, { signal }) => ({ slots: await withUpdater(input, signal, confirmTrial) }),

    async 'firmware.discard'(input) {
      const { journal } = await fleet.select(input.device);
      const discarded = journal.unfinished();
      if (discarded) journal.end(discarded.id, 'discarded', discarded.message);
      return { discarded };
    },

    'firmware.example': (input, { signal }) =>
      withUpdater(input, signal, async (updater, device) => {
        const { name, simulated, board } = device.describe();
        if (!simulated)
          throw new DockError(
            'unsupported',
            `The example firmware has no code, and ${name} is not a saved simulated device.`,
            'Make one with `wasmdock sim create NAME --platform zephyr`.',
          );
        return exampleFor(updater, board, device.locator.simulation);
      }),

    'firmware.keys': (input) => changeTrustedKeys(database, input),
  };
}
