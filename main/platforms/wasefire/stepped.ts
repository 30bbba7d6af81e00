import type { Wait } from '../../../shared/async.ts';
import { describeBytes } from '../../../shared/model/messages.ts';
import type { WasefireClient } from '../../protocols/wasefire/client.ts';
import type { RequestResult, SteppedDriver } from '../driver.ts';
import { prepareTransfer } from './install.ts';
import { encodeRequest } from './request.ts';

export function steppedDriver(connect: () => Promise<WasefireClient>, wait: Wait): SteppedDriver {
  // A reboot drops the device's links, so each exchange has one of its own.
  const withClient = async <T>(work: (client: WasefireClient) => Promise<T>): Promise<T> => {
    const client = await connect();
    return work(client).finally(() => client.close());
  };
  // A run that is cancelled still uninstalls its applet.
  const uncancellable = { timeoutMs: wait.timeoutMs };
  let answer: RequestResult | null = null;
  let isAwaited = false;
  return {
    install: (applet) =>
      withClient(async (client) => {
        const transfer = await prepareTransfer(client, applet, wait);
        await transfer.start(wait);
      }),
    uninstall: () => withClient((client) => client.uninstall(uncancellable)),
    async send(request) {
      const bytes = encodeRequest(request);
      await withClient((client) => client.call('appletRequest', bytes, uncancellable));
      answer = null;
      isAwaited = true;
    },
    async collect() {
      if (!isAwaited) return answer;
      try {
        const bytes = await withClient((client) => client.call('appletResponse', null, uncancellable));
        if (bytes) answer = { status: null, ...describeBytes(bytes) };
        isAwaited = bytes === null;
      } catch {
        // It is refused once the applet has ended, and then no answer will come.
        isAwaited = false;
      }
      return answer;
    },
    close: () => Promise.resolve(),
  };
}
