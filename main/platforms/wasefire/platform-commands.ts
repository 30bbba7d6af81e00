import { DockError } from '../../../shared/errors.ts';
import type { PlatformInfo } from '../../../shared/model/wasefire.ts';
import { formatDuration } from '../../../shared/units.ts';
import { waitForReboot } from '../../firmware/reboot.ts';
import { isRefusal } from '../../protocols/wasefire/caller.ts';
import type { PlatformCommands } from '../driver.ts';
import { reconnected, type WasefireAppletConnection } from './install.ts';
import { timedAnswer } from './request.ts';

/** A board takes a moment to show up on USB again. */
function infoAfterReboot(connection: WasefireAppletConnection): Promise<PlatformInfo> {
  const { device, wait } = connection;
  return waitForReboot({
    wait,
    read: async () => (await reconnected(connection)).client.info(wait),
    isStillDown: () => true,
    notBack: () =>
      new DockError(
        'no-device',
        `${device.record.name} went down to reboot, but was not back within ${formatDuration(wait.timeoutMs)}.`,
        'Give it longer with --timeout. Upstream’s host runner exits, unless `wasefire host` started it.',
      ),
  });
}

async function lock({ client, device, wait }: WasefireAppletConnection): Promise<void> {
  await client.call('platformLock', null, wait);
  const isLocked = await client.call('apiVersion', null, wait).then(
    () => false,
    (error) => isRefusal(error, 'User:InvalidState') || Promise.reject(error),
  );
  if (!isLocked)
    throw new DockError('device-refused', 'The device agreed to lock, but still answers.', 'Check its firmware.');
  // The next connection asks for the version again, and so learns of the lock.
  await client.close();
  device.appletsChanged.emit();
}

export function platformCommandsOf(connection: WasefireAppletConnection): PlatformCommands {
  const { client, device, wait } = connection;
  return {
    info: () => client.info(wait),
    reboot: () =>
      device.management.run(async () => {
        device.recorder.mark('Rebooting');
        await client.reboot(wait);
        return infoAfterReboot(connection).finally(() => device.appletsChanged.emit());
      }),
    lock: () => lock(connection),
    async clearStore(minKey) {
      await client.call('platformClearStore', minKey, wait);
    },
    vendorRequest: (bytes) => timedAnswer(() => client.call('platformVendor', bytes, wait)),
  };
}
