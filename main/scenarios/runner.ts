import type { Endpoint } from '../../shared/address.ts';
import { NO_BYTES } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { MAX_TIMER_MS } from '../../shared/limits.ts';
import { type Body, describeBytes, type Method } from '../../shared/model/messages.ts';
import type { PayloadInput } from '../../shared/schemas.ts';
import { addSideTable, metadataOf } from '../platforms/wasefire/payload.ts';
import { WamrClient } from '../protocols/wamr/client.ts';
import { describePayload, encodePayload } from '../protocols/wamr/payload.ts';
import { WasefireClient } from '../protocols/wasefire/client.ts';
import { SocketFraming } from '../protocols/wasefire/framing.ts';
import type { Simulator } from '../simulator/simulator.ts';
import { openLink } from '../transports/open.ts';

export interface Asked {
  url: string | undefined;
  method: Method;
  payload: PayloadInput | undefined;
}

export type Answer = Body & { status: number | null };

/** Talks to a fresh simulated device that nothing else uses, so there is nothing to record or to read back. */
export interface Runner {
  install(name: string, module: Uint8Array, heap: number | undefined): Promise<void>;
  uninstall(name: string): Promise<void>;
  /** Resolves when the device has the request. An answer to an earlier one is no longer wanted. */
  send(asked: Asked): Promise<void>;
  subscribe(key: string, onEvent: (body: Body) => void): Promise<void>;
  /** Takes all that the device has sent so far, and gives the answer to the last request, if it has come. */
  collect(): Promise<Answer | null>;
  close(): Promise<void>;
}

/** The watchdog bounds every wait here, except that for a reader who has paused the console. */
const WAIT = { timeoutMs: MAX_TIMER_MS };

async function wamrRunner(endpoint: Endpoint, signal: AbortSignal): Promise<Runner> {
  const client = new WamrClient(await openLink(endpoint, WAIT));
  // Applets see message ids, and may print them.
  client.nextMid = 1;
  let last: { answer: Answer | null; abort: AbortController } | undefined;
  let isSubscribed = false;
  // The link keeps order both ways, so what was sent before this exchange has arrived by its end.
  const roundTrip = (): Promise<unknown> => client.list({ ...WAIT, signal });
  return {
    install: (name, module, heap) => client.install(name, module, { heap }, { ...WAIT, signal }),
    uninstall: (name) => client.uninstall(name, WAIT),
    async send({ url, method, payload }) {
      if (!url) throw new DockError('bad-usage', 'A request to a WAMR device needs a URL.', 'Give one, as in /echo.');
      last?.abort.abort();
      const own: typeof last = { answer: null, abort: new AbortController() };
      last = own;
      client.request(method, url, encodePayload(payload), { ...WAIT, signal: own.abort.signal }).then(
        (response) => (own.answer = { status: response.status, ...describePayload(response) }),
        () => {},
      );
      await roundTrip();
    },
    async subscribe(key, onEvent) {
      isSubscribed = true;
      await client.subscribe(key, (event) => onEvent(describePayload(event)), WAIT);
    },
    async collect() {
      if (isSubscribed || last) await roundTrip();
      return last?.answer ?? null;
    },
    close: () => client.close(),
  };
}

function wasefireRunner(endpoint: Endpoint, signal: AbortSignal): Runner {
  // A reboot drops the device's links, so each exchange has one of its own.
  const talk = async <T>(work: (client: WasefireClient) => Promise<T>): Promise<T> => {
    const client = new WasefireClient(await openLink(endpoint, WAIT), new SocketFraming());
    return work(client).finally(() => client.close());
  };
  let [answer, isAwaited] = [null as Answer | null, false];
  return {
    install: (name, module) =>
      talk((client) => client.install(addSideTable(name, module, 'new'), metadataOf(name), { ...WAIT, signal })),
    uninstall: () => talk((client) => client.uninstall(WAIT)),
    async send({ url, payload }) {
      if (url) throw new DockError('bad-usage', 'A request to a Wasefire applet has no URL.', 'Give only its data.');
      await talk((client) => client.call('appletRequest', payload?.bytes ?? NO_BYTES, WAIT));
      [answer, isAwaited] = [null, true];
    },
    subscribe: () =>
      Promise.reject(new DockError('unsupported', 'Wasefire has no events.', 'Expect a response or a log line.')),
    async collect() {
      // It is refused once the applet has ended.
      const bytes = isAwaited
        ? await talk((client) => client.call('appletResponse', null, WAIT)).catch(() => undefined)
        : null;
      if (bytes) answer = { status: null, ...describeBytes(bytes) };
      isAwaited &&= bytes === null;
      return answer;
    },
    close: () => Promise.resolve(),
  };
}

export async function openRunner(
  { addresses: [{ protocol, endpoint }] }: Simulator,
  signal: AbortSignal,
): Promise<Runner> {
  return protocol === 'wamr' ? wamrRunner(endpoint, signal) : wasefireRunner(endpoint, signal);
}
