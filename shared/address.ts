import { commandWords } from './command-words.ts';
import { DockError } from './errors.ts';
import type { AppletTransport } from './platforms/capabilities.ts';
import { CAPABILITIES, isPlatform, PLATFORMS, type Platform } from './platforms/registry.ts';
import {
  formatSerialSettings,
  parseSerialSettings,
  SERIAL_SETTINGS_HINT,
  type SerialSettings,
} from './serial-settings.ts';

/** Where a link's bytes go. */
export type Endpoint = Place & {
  /** What to call it in messages, where its own name would mean nothing to the user. */
  label?: string;
  /** For SMP on a stream: bare packets, in place of a console's base64 lines. */
  framing?: 'raw' | undefined;
};

/** With neither a serial nor a location, it is whichever Wasefire device is plugged in. */
interface UsbPlace {
  kind: 'usb';
  serial: string | null;
  /** `BUS:DEV` as `lsusb` gives it, which changes at each reboot; or the socket, as in `1-2.3`, which does not. */
  location?: string;
}

type Place =
  | { kind: 'tcp' | 'listen'; host: string; port: number }
  | { kind: 'udp'; host: string; port: number }
  | { kind: 'unix'; path: string }
  | UsbPlace
  | { kind: 'syslog-udp' | 'syslog-ws'; host: string; port: number }
  | { kind: 'exec'; command: string }
  | ({ kind: 'serial'; path: string } & SerialSettings);

/** An applet link's protocol goes by its platform's name. */
export type Protocol = Platform | 'console' | 'smp';
export type LinkRole = 'applets' | 'console' | 'firmware';

export interface Address {
  protocol: Protocol;
  endpoint: Endpoint;
}

export function roleOf(protocol: Protocol): LinkRole {
  if (isPlatform(protocol)) return 'applets';
  return protocol === 'smp' ? 'firmware' : 'console';
}

type SchemeMeaning = [Protocol, Endpoint['kind'], Endpoint['framing']?];

const APPLET_SCHEMES = PLATFORMS.flatMap((platform) =>
  CAPABILITIES[platform].transports.map((transport) => ({ scheme: `${platform}+${transport}`, platform, transport })),
);

const SCHEMES = new Map<string, SchemeMeaning>([
  ...APPLET_SCHEMES.map(({ scheme, platform, transport }): [string, SchemeMeaning] => [scheme, [platform, transport]]),
  ['smp+serial', ['smp', 'serial']],
  ['smp+udp', ['smp', 'udp']],
  ['smp+tcp', ['smp', 'tcp']],
  ['smp+unix', ['smp', 'unix']],
  ['smp+raw+serial', ['smp', 'serial', 'raw']],
  ['smp+raw+tcp', ['smp', 'tcp', 'raw']],
  ['smp+raw+unix', ['smp', 'unix', 'raw']],
  ['serial', ['console', 'serial']],
  ['console+tcp', ['console', 'tcp']],
  ['console+unix', ['console', 'unix']],
  ['console+exec', ['console', 'exec']],
  ['syslog+udp', ['console', 'syslog-udp']],
  ['syslog+ws', ['console', 'syslog-ws']],
]);

/** Wasefire's own CLI writes `usb`, `usb:SERIAL`, `usb:BUS:DEV`, `tcp:IP:PORT` and `unix:PATH`, and has these defaults. */
const UPSTREAM_FORM = /^(usb|tcp|unix)(?::(?:\/\/)?(.*))?$/i;
const UPSTREAM_DEFAULTS: Record<string, string> = { usb: '', tcp: '127.0.0.1:3457', unix: '/tmp/wasefire' };

export const DEFAULT_SMP_PORT = 1337;
const PLACE_FORMS: Record<AppletTransport, string> = {
  usb: '[SERIAL]',
  tcp: 'HOST:PORT',
  serial: 'PATH',
  listen: 'HOST:PORT',
  unix: 'PATH',
};
const APPLET_FORMS = APPLET_SCHEMES.map(({ scheme, transport }) => `${scheme}://${PLACE_FORMS[transport]}`);
const FORMS =
  `Use ${APPLET_FORMS.slice(0, -1).join(', ')} or ${APPLET_FORMS.at(-1)} for applets, ` +
  'smp+serial://PATH, smp+raw+serial://PATH or smp+udp://HOST[:PORT] for MCUboot, ' +
  'and serial://PATH, console+tcp://HOST:PORT, console+unix://PATH, console+exec://COMMAND, ' +
  'syslog+udp://HOST:PORT or syslog+ws://HOST:PORT for a console.';

function badAddress(text: string, problem: string, hint: string = FORMS): DockError {
  return new DockError('bad-address', `"${text}" ${problem}.`, hint);
}

/** Tells an address from the name of a saved device, which cannot hold a colon or be one of upstream's words. */
export function looksLikeAddress(text: string): boolean {
  return text.includes(':') || UPSTREAM_FORM.test(text);
}

/** Reads `HOST:PORT` or `[IPv6]:PORT`. With no host, it is loopback. */
export function parseHostPort(text: string, whole: string = text): { host: string; port: number } {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]*)):(\d{1,5})\/?$/i.exec(text);
  if (!match || Number(match[3]) > 65535) {
    throw badAddress(whole, 'needs a host and a port up to 65535', 'Write them as in 127.0.0.1:8888.');
  }
  return { host: (match[1] ?? match[2])?.toLowerCase() || '127.0.0.1', port: Number(match[3]) };
}

/** As `lsusb` and Wasefire's CLI print it. */
export function formatBusAddress(bus: number, device: number): string {
  return [bus, device].map((number) => String(number).padStart(3, '0')).join(':');
}

function parseUsbPlace(text: string, whole: string): UsbPlace {
  const kind = 'usb';
  if (/^[0-9a-f]*$/i.test(text)) return { kind, serial: text.toLowerCase() || null };
  const [, bus, device] = /^(\d{1,3}):(\d{1,3})$/.exec(text) ?? [];
  if (bus) return { kind, serial: null, location: formatBusAddress(Number(bus), Number(device)) };
  if (/^\d{1,3}-\d{1,3}(\.\d{1,3})*$/.test(text))
    return { kind, serial: null, location: text.replace(/\d+/g, (digits) => String(Number(digits))) };
  const hint = '`wasmdock devices` lists those that are plugged in.';
  throw badAddress(whole, 'does not end in a serial in hex, in BUS:DEV, or in a socket such as 1-2.3', hint);
}

function parseEndpoint(kind: Endpoint['kind'], rest: string, whole: string): Endpoint {
  if (kind === 'usb') return parseUsbPlace(rest, whole);
  if (kind === 'exec') {
    if (commandWords(rest)?.[0]) return { kind, command: rest.trim() };
    throw badAddress(
      whole,
      'names no command, or has a quote that is not closed',
      'Write it as in console+exec://cat.',
    );
  }
  if (kind !== 'unix' && kind !== 'serial') {
    const lacksPort = kind === 'udp' && /^([^:]+|\[.*\]\/?)$/.test(rest);
    const place = parseHostPort(lacksPort ? `${rest.replace(/\/$/, '')}:${DEFAULT_SMP_PORT}` : rest, whole);
    if (place.port === 0) throw badAddress(whole, 'has port 0', 'Give the port that the device uses.');
    return { kind, ...place };
  }
  const [, path = '', query] = (kind === 'unix' ? /^(.*)$/ : /^([^?]*)(?:\?(.*))?$/).exec(rest) ?? [];
  if (!path || path.includes('\0')) throw badAddress(whole, 'names no path');
  if (kind === 'unix') return { kind, path };
  const settings = parseSerialSettings(query);
  if (!settings) throw badAddress(whole, 'has a setting that is not understood', SERIAL_SETTINGS_HINT);
  return { kind, path, ...settings };
}

function expandUpstreamForm(text: string): string {
  const [, kind, rest] = UPSTREAM_FORM.exec(text) ?? [];
  return kind ? `wasefire+${kind}://${rest ?? UPSTREAM_DEFAULTS[kind.toLowerCase()]}` : text;
}

export function parseAddress(text: string): Address {
  const [, scheme = '', rest = ''] = /^([a-z][a-z\d+-]*):\/\/(.*)$/i.exec(expandUpstreamForm(text.trim())) ?? [];
  const known = SCHEMES.get(scheme.toLowerCase());
  if (!known) throw badAddress(text, 'is not an address that this version of wasmdock supports');
  const [protocol, kind, framing] = known;
  return { protocol, endpoint: { ...parseEndpoint(kind, rest, text), ...(framing && { framing }) } };
}

/** Names the port without its settings. Two links with the same name share one port. */
export function portName(endpoint: Endpoint): string {
  if (endpoint.label) return endpoint.label;
  if (endpoint.kind === 'usb') {
    const which = endpoint.location ?? endpoint.serial;
    return which ? `usb:${which}` : 'the Wasefire device on USB';
  }
  if (endpoint.kind === 'exec') return endpoint.command;
  if ('path' in endpoint) return endpoint.path;
  return `${endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

/** The one spelling of an address, which `parseAddress` reads back. */
export function formatAddress({ protocol, endpoint }: Address): string {
  const [scheme] =
    [...SCHEMES].find(
      ([, [own, kind, framing]]) => own === protocol && kind === endpoint.kind && framing === endpoint.framing,
    ) ?? [];
  if (endpoint.kind === 'usb') return `${scheme}://${endpoint.location ?? endpoint.serial ?? ''}`;
  const settings = endpoint.kind === 'serial' ? formatSerialSettings(endpoint) : '';
  return `${scheme}://${portName(endpoint)}${settings}`;
}
