import type { Wait } from '../../../shared/async.ts';
import type { WamrClient } from '../../protocols/wamr/client.ts';
import { describePayload } from '../../protocols/wamr/payload.ts';
import type { RequestResult, SteppedDriver } from '../driver.ts';
import { sendApplet } from './install.ts';
import { encodeRequest } from './request.ts';

interface PendingRequest {
  answer: RequestResult | null;
  abort: AbortController;
}

export function steppedDriver(client: WamrClient, wait: Wait): SteppedDriver {
  // Applets see message ids, and may print them.
  client.nextMid = 1;
  // A run that is cancelled still uninstalls its applets.
  const uncancellable = { timeoutMs: wait.timeoutMs };
  let last: PendingRequest | undefined;
  let isSubscribed = false;
  // The link keeps order both ways, so what was sent before this exchange has arrived by its end.
  const roundTrip = (): Promise<unknown> => client.list(wait);
  return {
    install: (applet) => sendApplet(client, applet, wait),
    uninstall: (name) => client.uninstall(name, uncancellable),
    async send(request) {
      const { method, url, payload } = encodeRequest(request);
      last?.abort.abort();
      const pending: PendingRequest = { answer: null, abort: new AbortController() };
      last = pending;
      client.request(method, url, payload, { ...wait, signal: pending.abort.signal }).then(
        (response) => {
          pending.answer = { status: response.status, ...describePayload(response) };
        },
        // That no answer came is for the scenario to judge.
        () => {},
      );
      await roundTrip();
    },
    async subscribe(key, onEvent) {
      isSubscribed = true;
      await client.subscribe(key, (event) => onEvent(describePayload(event)), uncancellable);
    },
    async collect() {
      if (isSubscribed || last) await roundTrip();
      return last?.answer ?? null;
    },
    close: () => client.close(),
  };
}
