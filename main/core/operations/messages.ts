import { untilAborted } from '../../../shared/async.ts';
import type { AppletEvent } from '../../../shared/model/messages.ts';
import { describePayload, type Payload } from '../../protocols/wamr/payload.ts';
import type { Fleet } from '../fleet.ts';
import { asWamr, driverOf, type HandlersFor, talkTo } from './common.ts';

/** Keys are compared exactly, but host_tool drops a leading slash and its users write one. So both forms are taken. */
function spellings(key: string): string[] {
  return /^\/./.test(key) ? [key.slice(1), key] : [key];
}

export function messageOperations(fleet: Fleet): HandlersFor<`applets.${'request' | 'subscribe' | 'unsubscribe'}`> {
  return {
    'applets.request': (input, { signal }) => talkTo(fleet, input, signal, (talk) => driverOf(talk).request(input)),

    'applets.subscribe': (input, { signal, emit }) =>
      talkTo(fleet, input, signal, async (talk) => {
        const { client, wait } = asWamr(talk);
        const deliver = (published: Payload & { url: string }): void => {
          const event: AppletEvent = {
            key: published.url,
            time: new Date().toISOString(),
            ...describePayload(published),
          };
          emit({ kind: 'event', event });
        };
        const stops: (() => Promise<void>)[] = [];
        try {
          for (const key of spellings(input.key)) stops.push(await client.subscribe(key, deliver, wait));
          emit({ kind: 'subscribed' });
          const lost = await Promise.race([client.link.closed, untilAborted(signal)]);
          if (lost) throw lost;
          return null;
        } finally {
          // A subscription outlives its connection, and the next host would inherit it.
          await Promise.allSettled(stops.map((stop) => stop()));
        }
      }),

    'applets.unsubscribe': (input, { signal }) =>
      talkTo(fleet, input, signal, async (talk) => {
        const { client, wait } = asWamr(talk);
        for (const key of spellings(input.key)) await client.unsubscribe(key, wait);
        return { key: input.key };
      }),
  };
}
