import { Bonjour, type Browser, type Service } from 'bonjour-service';
import { DockError, messageOf } from '../../shared/errors.ts';
import type { NetworkDevice } from '../../shared/model/devices.ts';

const ASK_AGAIN_MS = 30_000;

export interface MdnsBrowser {
  found(): NetworkDevice[];
  stop(): void;
}

function describe({ name, host, port, protocol, addresses = [], txt }: Service): NetworkDevice {
  const entries = Object.entries(txt ?? {}).map(([key, value]) => [key, String(value)]);
  return { name, host, port, protocol, addresses, txt: Object.fromEntries(entries) };
}

/** Asks the local network for `_ewasm` devices. Upstream names no transport, so both are asked for. */
export function browseNetwork(onChange: () => void, onFailure: (error: DockError) => void): MdnsBrowser {
  const fail = (error: unknown): void =>
    onFailure(
      new DockError(
        'no-permission',
        `mDNS cannot be used (${messageOf(error)}).`,
        'Check that the network is up, and that UDP port 5353 may be shared.',
        { cause: error },
      ),
    );
  const bonjour = new Bonjour({}, fail);
  // The package does not pass on its socket's errors, and one that nobody hears ends the process.
  (bonjour as unknown as { server: { mdns: NodeJS.EventEmitter } }).server.mdns.on('error', fail);
  const browsers: Browser[] = (['tcp', 'udp'] as const).map((protocol) => bonjour.find({ type: 'ewasm', protocol }));
  for (const browser of browsers)
    browser.on('up', onChange).on('down', onChange).on('srv-update', onChange).on('txt-update', onChange);
  const timer = setInterval(() => {
    for (const browser of browsers) {
      browser.expire();
      browser.update();
    }
  }, ASK_AGAIN_MS);
  return {
    found: () => browsers.flatMap(({ services }) => services.map(describe)),
    stop() {
      clearInterval(timer);
      bonjour.destroy();
    },
  };
}
