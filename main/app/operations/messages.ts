import { deferred, sleep, untilAborted } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { type Crash, crashHeadline } from '../../../shared/model/crashes.ts';
import type { AppletEvent, Method } from '../../../shared/model/messages.ts';
import { formatDuration } from '../../../shared/units.ts';
import type { Response } from '../../protocols/wamr/packets.ts';
import { describePayload, encodePayload, type Payload } from '../../protocols/wamr/payload.ts';
import { isSuccess, statusText } from '../../protocols/wamr/status.ts';
import type { Fleet } from '../fleet.ts';
import { type HandlersFor, type Talk, talkTo } from './common.ts';

/** A handler can answer and then trap, and its answer can be the slower to arrive. */
const LATE_ANSWER_MS = 100;
const PROBE_TIMEOUT_MS = 1000;

/** A request to `/app/NAME/PATH` reaches the applet as `PATH`. */
function causedBy({ applet, request }: Crash, url: string): boolean {
  return request !== null && (url === request || url.replace(/^\//, '') === `app/${applet}/${request}`);
}

/** Silence is how nearly everything fails in WAMR. Asking the manager tells a dead device from a URL with no owner. */
async function explainSilence({ client, session, wait }: Talk, url: string, silence: DockError): Promise<DockError> {
  const applets = await client
    .list({ ...wait, timeoutMs: Math.min(wait.timeoutMs, PROBE_TIMEOUT_MS) })
    .catch(() => null);
  if (!applets) return silence;
  const installed =
    applets.length > 0 ? `Installed: ${applets.map(({ name }) => name).join(', ')}.` : 'No applet is installed.';
  const causes =
    "WAMR sends no reply if no applet owns the URL, if its handler traps, or if the request does not fit the applet's heap.";
  const next = session.has('console')
    ? 'Check the URL and the log.'
    : "Check the URL, and add the device's console to see traps.";
  return new DockError(
    'no-answer',
    `The device is up, but nothing answered ${url} within ${formatDuration(wait.timeoutMs)}.`,
    `${causes} ${installed} ${next}`,
  );
}

/** A handler that traps sends no reply, so the console is watched too, and the crash is the answer. */
async function requestOrCrash(talk: Talk, method: Method, url: string, payload: Payload): Promise<Response> {
  const { client, device, wait } = talk;
  const crashed = deferred<never>();
  const stopWatching = device.recorder.crashed.on(async (crash) => {
    if (!causedBy(crash, url)) return;
    await sleep(LATE_ANSWER_MS);
    const hint = `\`wasmdock crashes show ${crash.id}\` shows it with its source.`;
    crashed.reject(new DockError('handler-crashed', `${url} got no answer: ${crashHeadline(crash)}.`, hint, crash));
  });
  const over = new AbortController();
  const signal = AbortSignal.any(wait.signal ? [wait.signal, over.signal] : [over.signal]);
  const answer = client.request(method, url, payload, { ...wait, signal }).catch(async (error) => {
    throw hasCode(error, 'no-answer') ? await explainSilence(talk, url, error) : error;
  });
  try {
    return await Promise.race([answer, crashed.promise]);
  } finally {
    stopWatching();
    over.abort();
  }
}

/** Keys are compared exactly, but host_tool drops a leading slash and its users write one. So both forms are taken. */
function spellings(key: string): string[] {
  return /^\/./.test(key) ? [key.slice(1), key] : [key];
}

export function messageOperations(fleet: Fleet): HandlersFor<`applets.${'request' | 'subscribe' | 'unsubscribe'}`> {
  return {
    'applets.request'(input, { signal }) {
      const { warnings, ...payload } = encodePayload(input.payload);
      return talkTo(fleet, input, signal, async (talk) => {
        const sentAt = performance.now();
        const response = await requestOrCrash(talk, input.method, input.url, payload);
        const { status } = response;
        const elapsedMs = Math.round(performance.now() - sentAt);
        return {
          status,
          statusText: statusText(status),
          ok: isSuccess(status),
          ...describePayload(response),
          elapsedMs,
          warnings,
        };
      });
    },

    'applets.subscribe': (input, { signal, emit }) =>
      talkTo(fleet, input, signal, async ({ client, wait }) => {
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
      talkTo(fleet, input, signal, async ({ client, wait }) => {
        for (const key of spellings(input.key)) await client.unsubscribe(key, wait);
        return { key: input.key };
      }),
  };
}
