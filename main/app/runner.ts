import { MAX_TIMER_MS } from '../../shared/limits.ts';
import { WamrClient } from '../protocols/wamr/client.ts';
import { WasefireClient } from '../protocols/wasefire/client.ts';
import { SocketFraming } from '../protocols/wasefire/framing.ts';
import type { Simulator } from '../simulator/simulator.ts';
import { openLink } from '../transports/open.ts';
import { addSideTable, metadataOf } from './platforms/wasefire-payload.ts';

/** Installs on a fresh simulated device that nothing else uses, so there is nothing to record or to read back. */
export interface Runner {
  install(name: string, module: Uint8Array, signal: AbortSignal): Promise<void>;
  uninstall(name: string): Promise<void>;
  close(): Promise<void>;
}

/** The watchdog bounds every wait here, except that for a reader who has paused the console. */
const WAIT = { timeoutMs: MAX_TIMER_MS };

export async function openRunner(
  { addresses: [{ protocol, endpoint }] }: Simulator,
  heap: number | undefined,
): Promise<Runner> {
  const link = await openLink(endpoint, WAIT);
  if (protocol === 'wamr') {
    const client = new WamrClient(link);
    return {
      install: (name, module, signal) => client.install(name, module, { heap }, { ...WAIT, signal }),
      uninstall: (name) => client.uninstall(name, WAIT),
      close: () => client.close(),
    };
  }
  const client = new WasefireClient(link, new SocketFraming());
  return {
    install: (name, module, signal) =>
      client.install(addSideTable(name, module, 'new'), metadataOf(name), { ...WAIT, signal }),
    async uninstall() {
      // The applet may have rebooted the device, which drops its links.
      const fresh = new WasefireClient(await openLink(endpoint, WAIT), new SocketFraming());
      await fresh.uninstall(WAIT).finally(() => fresh.close());
    },
    close: () => client.close(),
  };
}
