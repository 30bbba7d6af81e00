import { untilAborted } from '../../../shared/async.ts';
import type { WamrClient } from '../../protocols/wamr/client.ts';
import { describePayload, type Payload } from '../../protocols/wamr/payload.ts';
import type { AppletConnection, AppletEvents } from '../driver.ts';

/** Keys are compared exactly, but host_tool drops a leading slash and its users write one. So both forms are taken. */
function spellings(key: string): string[] {
  return /^\/./.test(key) ? [key.slice(1), key] : [key];
}

export function eventsOf({ client, wait }: AppletConnection<WamrClient>): AppletEvents {
  return {
    async follow(key, { onSubscribed, onEvent }, signal) {
      const deliver = (published: Payload & { url: string }): void =>
        onEvent({ key: published.url, time: new Date().toISOString(), ...describePayload(published) });
      const stops: (() => Promise<void>)[] = [];
      try {
        for (const spelling of spellings(key)) stops.push(await client.subscribe(spelling, deliver, wait));
        onSubscribed();
        const lost = await Promise.race([client.link.closed, untilAborted(signal)]);
        if (lost) throw lost;
      } finally {
        // A subscription outlives its connection, and the next host would inherit it.
        await Promise.allSettled(stops.map((stop) => stop()));
      }
    },

    async unsubscribe(key) {
      for (const spelling of spellings(key)) await client.unsubscribe(spelling, wait);
    },
  };
}
