import type { Api } from '../../../shared/api.ts';
import { sleep } from '../../../shared/async.ts';
import type { Device, Discovered } from '../../../shared/model/devices.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, print, printJsonLine, report, table, warnOf } from '../output.ts';

type Listing = Invocation<{ watch?: boolean; mdns?: boolean }>;

/** How long devices on the network get to answer. */
const MDNS_WAIT_MS = 1500;

function describe({ devices, ports, network }: Omit<Discovered, 'problem'> & { devices: Device[] }): string[] {
  const tables = [
    table(
      ['NAME', 'PLATFORM', 'STATUS', 'LINKS'],
      devices.map(({ name, platform, simulated, board, opened, status, links }) => [
        name,
        platform ?? (opened ? 'opened log' : 'console only'),
        status,
        simulated ? `simulated ${board ?? ''}`.trim() : links.map(({ address }) => address).join(' '),
      ]),
    ),
    table(
      ['SERIAL PORT', 'MADE BY', 'USB IDENTITY'],
      ports.map(({ path, manufacturer, vendorId, productId, usb }) => [
        path,
        manufacturer ?? '',
        usb ?? (vendorId ? `${vendorId}:${productId}` : ''),
      ]),
    ),
    table(
      ['ON THE NETWORK', 'HOST', 'ADDRESSES'],
      network.map(({ name, host, port, addresses }) => [name, `${host}:${port}`, addresses.join(' ')]),
    ),
  ];
  return tables.flatMap((rows) => (rows.length > 0 ? ['', ...rows] : [])).slice(1);
}

async function watchDevices(api: Api, { options: { json }, signal }: Listing, mdns: boolean): Promise<void> {
  let devices: Device[] | undefined;
  let found: Discovered | undefined;
  const show = (): void => {
    if (!devices || !found || signal.aborted) return;
    const all = { devices, ports: found.ports, network: found.network };
    if (json) printJsonLine(all);
    else print(...describe(all), '');
  };
  const onDevices = (next: Device[]): void => {
    devices = next;
    show();
  };
  const onFound = (next: Discovered): void => {
    if (next.problem && !found?.problem) warnOf(next.problem);
    found = next;
    show();
  };
  await Promise.all([
    api('devices.keepConnected', {}),
    api('devices.watch', {}, { onEvent: onDevices }),
    api('devices.discover', { mdns }, { onEvent: onFound }),
  ]);
}

async function lookOnce(api: Api, { signal }: Listing, mdns: boolean): Promise<Discovered> {
  const over = new AbortController();
  let found: Discovered = { ports: [], network: [], problem: null };
  const onEvent = (next: Discovered): void => {
    found = next;
    void sleep(mdns ? MDNS_WAIT_MS : 0, over.signal).then(() => over.abort());
  };
  await api('devices.discover', { mdns }, { signal: AbortSignal.any([signal, over.signal]), onEvent });
  return found;
}

export default function listDevices(invocation: Listing): Promise<void> {
  const { json, watch } = invocation.options;
  return withCore(invocation, async (api) => {
    const mdns = invocation.options.mdns ?? (await api('settings.get', {})).mdns;
    if (watch) return watchDevices(api, invocation, mdns);
    const [{ devices }, { problem, ...found }, { problems }] = await Promise.all([
      api('devices.list', {}),
      lookOnce(api, invocation, mdns),
      api('dataFolder.problems', {}),
    ]);
    report(json, { devices, ...found }, describe);
    for (const each of [
      ...problems,
      problem,
      ...(json ? [] : devices.flatMap(({ links }) => links.map((link) => link.problem))),
    ])
      if (each) warnOf(each);
    if (devices.length === 0 && !json)
      note(
        'No device is saved or plugged in. Use `wasmdock devices add NAME ADDRESS`, or `wasmdock sim create NAME --platform wasefire`.',
      );
  });
}
