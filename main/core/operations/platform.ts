import { DockError } from '../../../shared/errors.ts';
import { titlesOfPlatformsThat } from '../../../shared/platforms/registry.ts';
import type { PlatformCommands } from '../../platforms/driver.ts';
import type { Fleet } from '../fleet.ts';
import { type DeviceTarget, type HandlersFor, withConnection } from './common.ts';

function noPlatformCommands(device: string): DockError {
  const titles = titlesOfPlatformsThat(({ hasPlatformCommands }) => hasPlatformCommands);
  const message = `${device} does not run ${titles}, and its protocol manages only applets.`;
  return new DockError('unsupported', message, `This works on ${titles} devices.`);
}

export function platformOperations(fleet: Fleet): HandlersFor<`platform.${string}`> {
  const withCommands = <T>(
    input: DeviceTarget,
    signal: AbortSignal,
    work: (commands: PlatformCommands) => Promise<T>,
  ): Promise<T> =>
    withConnection(fleet, input, signal, ({ platformCommands }, { device, session }) => {
      if (!platformCommands) throw noPlatformCommands(device.record.name);
      return session.onOneBoard(() => work(platformCommands));
    });
  return {
    'platform.info': (input, { signal }) => withCommands(input, signal, (commands) => commands.info()),

    'platform.reboot': (input, { signal }) => withCommands(input, signal, (commands) => commands.reboot()),

    async 'platform.lock'(input, { signal }) {
      await withCommands(input, signal, (commands) => commands.lock());
      return { locked: true };
    },

    async 'platform.clearStore'(input, { signal }) {
      await withCommands(input, signal, (commands) => commands.clearStore(input.minKey));
      return { minKey: input.minKey };
    },

    'platform.rpc': (input, { signal }) =>
      withCommands(input, signal, (commands) => commands.vendorRequest(input.bytes)),
  };
}
