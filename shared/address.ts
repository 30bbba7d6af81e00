import { DockError } from './errors.ts';

/** Where a link's bytes go. */
export type Endpoint =
  | { kind: 'tcp' | 'listen'; host: string; port: number }
  | { kind: 'unix'; path: string }
  | { kind: 'serial'; path: string; baud: number };

export type Protocol = 'wamr' | 'console';
export type LinkRole = 'applets' | 'console';

export interface Address {
  protocol: Protocol;
  endpoint: Endpoint;
}

export const LINK_ROLES: Record<Protocol, LinkRole> = { wamr: 'applets', console: 'console' };

const SCHEMES = new Map<string, [Protocol, Endpoint['kind']]>([
  ['wamr+tcp', ['wamr', 'tcp']],
  ['wamr+serial', ['wamr', 'serial']],
  ['wamr+listen', ['wamr', 'listen']],
  ['wamr+unix', ['wamr', 'unix']],
  ['serial', ['console', 'serial']],
  ['console+tcp', ['console', 'tcp']],
  ['console+unix', ['console', 'unix']],
]);

const DEFAULT_BAUD = 115200;
const FORMS =
  'Use wamr+tcp://HOST:PORT, wamr+serial://PATH, wamr+listen://HOST:PORT or wamr+unix://PATH for applets, ' +
  'and serial://PATH, console+tcp://HOST:PORT or console+unix://PATH for a console.';

function badAddress(text: string, problem: string, hint: string = FORMS): DockError {
  return new DockError('bad-address', `"${text}" ${problem}.`, hint);
}

/** Tells an address from the name of a saved device, which cannot hold a colon. */
export function looksLikeAddress(text: string): boolean {
  return text.includes(':');
}

/** Reads `HOST:PORT` or `[IPv6]:PORT`. With no host, it is loopback. */
export function parseHostPort(text: string, whole: string = text): { host: string; port: number } {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]*)):(\d{1,5})\/?$/i.exec(text);
  if (!match || Number(match[3]) > 65535) {
    throw badAddress(whole, 'needs a host and a port up to 65535', 'Write them as in 127.0.0.1:8888.');
  }
  return { host: (match[1] ?? match[2])?.toLowerCase() || '127.0.0.1', port: Number(match[3]) };
}

function parseEndpoint(kind: Endpoint['kind'], rest: string, whole: string): Endpoint {
  if (kind === 'tcp' || kind === 'listen') {
    const place = parseHostPort(rest, whole);
    if (place.port === 0) throw badAddress(whole, 'has port 0', 'Give the port that the device uses.');
    return { kind, ...place };
  }
  const [, path = '', query] = (kind === 'unix' ? /^(.*)$/ : /^([^?]*)(?:\?(.*))?$/).exec(rest) ?? [];
  if (!path || path.includes('\0')) throw badAddress(whole, 'names no path');
  if (kind === 'unix') return { kind, path };
  const baud = query === undefined ? DEFAULT_BAUD : Number(/^baud=(\d{1,8})$/i.exec(query)?.[1]);
  if (!baud) throw badAddress(whole, 'has a setting that is not understood', 'Set the speed as in ?baud=115200.');
  return { kind, path, baud };
}

export function parseAddress(text: string): Address {
  const [, scheme = '', rest = ''] = /^([a-z+]+):\/\/(.*)$/i.exec(text.trim()) ?? [];
  const known = SCHEMES.get(scheme.toLowerCase());
  if (!known) throw badAddress(text, 'is not an address that this version of wasmdock supports');
  return { protocol: known[0], endpoint: parseEndpoint(known[1], rest, text) };
}

/** Names the port without its settings. Two links with the same name share one port. */
export function portName(endpoint: Endpoint): string {
  if ('path' in endpoint) return endpoint.path;
  return `${endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

/** The one spelling of an address, which `parseAddress` reads back. */
export function formatAddress({ protocol, endpoint }: Address): string {
  const scheme = protocol === 'console' && endpoint.kind === 'serial' ? 'serial' : `${protocol}+${endpoint.kind}`;
  const settings = endpoint.kind === 'serial' && endpoint.baud !== DEFAULT_BAUD ? `?baud=${endpoint.baud}` : '';
  return `${scheme}://${portName(endpoint)}${settings}`;
}
