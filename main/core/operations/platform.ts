import { keepTrying } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { PlatformInfo } from '../../../shared/model/wasefire.ts';
import { formatDuration } from '../../../shared/units.ts';
import { timedAnswer } from '../../platforms/wasefire/driver.ts';
import type { WasefireTalk } from '../../platforms/wasefire/install.ts';
import { isRefusal } from '../../protocols/wasefire/caller.ts';
import type { Fleet } from '../fleet.ts';
import { asWasefire, type HandlersFor, type Target, talkTo } from './common.ts';

const RECONNECT_PAUSE_MS = 200;

/** A board takes a moment to show up on USB again. */
async function infoAfterReboot(talk: WasefireTalk): Promise<PlatformInfo> {
  const { session, device, wait } = talk;
  const info = await keepTrying(wait, RECONNECT_PAUSE_MS, () =>
    session
      .client(wait)
      .then((client) => asWasefire({ ...talk, client }).client.info(wait))
      .catch(() => null),
  );
  if (info) return info;
  const message = `${device.record.name} went down to reboot, but was not back within ${formatDuration(wait.timeoutMs)}.`;
  throw new DockError(
    'no-device',
    message,
    'Give it longer with --timeout. Upstream’s host runner exits, unless `wasefire host` started it.',
  );
}

export function platformOperations(fleet: Fleet): HandlersFor<`platform.${string}`> {
  const withWasefire = <T>(input: Target, signal: AbortSignal, work: (talk: WasefireTalk) => Promise<T>): Promise<T> =>
    talkTo(fleet, input, signal, (talk) => talk.session.onOneBoard(() => work(asWasefire(talk))));
  return {
    'platform.info': (input, { signal }) => withWasefire(input, signal, ({ client, wait }) => client.info(wait)),

    'platform.reboot': (input, { signal }) =>
      withWasefire(input, signal, (talk) =>
        talk.device.management.run(async () => {
          talk.device.recorder.mark('Rebooting');
          await talk.client.reboot(talk.wait);
          return infoAfterReboot(talk).finally(() => talk.device.appletsChanged.emit());
        }),
      ),

    'platform.lock': (input, { signal }) =>
      withWasefire(input, signal, async ({ client, device, wait }) => {
        await client.call('platformLock', null, wait);
        const locked = await client.call('apiVersion', null, wait).then(
          () => false,
          (error) => isRefusal(error, 'User:InvalidState') || Promise.reject(error),
        );
        if (!locked)
          throw new DockError('device-refused', 'The device agreed to lock, but still answers.', 'Check its firmware.');
        // The next connection asks for the version again, and so learns of the lock.
        await client.close();
        device.appletsChanged.emit();
        return { locked };
      }),

    'platform.clearStore': (input, { signal }) =>
      withWasefire(input, signal, async ({ client, wait }) => {
        await client.call('platformClearStore', input.minKey, wait);
        return { minKey: input.minKey };
      }),

    'platform.rpc': (input, { signal }) =>
      withWasefire(input, signal, ({ client, wait }) =>
        timedAnswer(() => client.call('platformVendor', input.bytes, wait)),
      ),
  };
}
