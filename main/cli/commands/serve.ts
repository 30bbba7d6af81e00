import { CoreClient } from '../../core/host/client.ts';
import { serveInterface } from '../../web/server.ts';
import type { Invocation } from '../invocation.ts';
import { openBrowser } from '../open-browser.ts';
import { note, print, printJsonLine } from '../output.ts';

export default async function serve({ options, signal }: Invocation<{ port?: number; open?: boolean }>): Promise<void> {
  const core = new CoreClient();
  try {
    // A core that cannot start is reported here, and not in a page. This call works without the database.
    await core.call('modules.examples', {});
    const server = await serveInterface(core.relay, options.port ?? 0);
    try {
      const connected = core.keepDevicesConnected(signal);
      if (options.json) printJsonLine({ url: server.url });
      else print(`wasmdock is at ${server.url}`);
      note('Press Ctrl-C to stop.');
      if (options.open) openBrowser(server.url);
      await connected;
    } finally {
      await server.close();
    }
  } finally {
    await core.close();
  }
}
