import { DockError } from '../../../shared/errors.ts';
import type { AppletEvent } from '../../../shared/model/messages.ts';
import { CAPABILITIES, titlesOfPlatformsThat } from '../../../shared/platforms/registry.ts';
import type { AppletConnection, AppletEvents, Driver } from '../../platforms/driver.ts';
import type { Fleet } from '../fleet.ts';
import { type HandlersFor, withConnection } from './common.ts';

function eventsOf({ events }: Driver, { device }: AppletConnection): AppletEvents {
  if (events) return events;
  const { name, platform } = device.describe();
  throw new DockError(
    'unsupported',
    `${name} runs ${platform && CAPABILITIES[platform].title}, which has no events.`,
    `This works on ${titlesOfPlatformsThat(({ hasEvents }) => hasEvents)} devices.`,
  );
}

export function messageOperations(fleet: Fleet): HandlersFor<`applets.${'request' | 'subscribe' | 'unsubscribe'}`> {
  return {
    'applets.request': (input, { signal }) => withConnection(fleet, input, signal, (driver) => driver.request(input)),

    'applets.subscribe': (input, { signal, emit }) =>
      withConnection(fleet, input, signal, async (driver, connection) => {
        const listener = {
          onSubscribed: (): void => emit({ kind: 'subscribed' }),
          onEvent: (event: AppletEvent): void => emit({ kind: 'event', event }),
        };
        await eventsOf(driver, connection).follow(input.key, listener, signal);
        return null;
      }),

    'applets.unsubscribe': (input, { signal }) =>
      withConnection(fleet, input, signal, async (driver, connection) => {
        await eventsOf(driver, connection).unsubscribe(input.key);
        return { key: input.key };
      }),
  };
}
