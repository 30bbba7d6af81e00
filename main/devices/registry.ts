import {
  type Address,
  type Endpoint,
  formatAddress,
  looksLikeAddress,
  parseAddress,
  portName,
  roleOf,
} from '../../shared/address.ts';
import { Emitter } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { CAPABILITIES, isPlatform } from '../../shared/platforms/registry.ts';
import type { Simulation } from '../../shared/schemas.ts';
import { ANY_ADAPTER, formatSerialSettings } from '../../shared/serial-settings.ts';
import type { Database } from '../store/database.ts';
import { canonicalPort, withIdentity } from '../transports/serial-ports.ts';
import { lastingEndpoint } from '../transports/usb-bus.ts';

/** `opened` is the name of a log file, or if it is `live`, of a pipe. */
export type Definition = { simulates: Simulation } | { addresses: string[] } | { opened: string; live: boolean };

export interface DeviceRecord {
  id: number;
  name: string;
  definition: Definition;
}

const ROLES = [
  ['applets', 'applet link'],
  ['console', 'console'],
  ['firmware', 'firmware link'],
];

/** These are addresses to Wasefire's own tools. */
const RESERVED_NAMES = ['usb', 'tcp', 'unix'];
const NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]{0,63}(?<! )$/u;

export function addressesOf({ definition }: Pick<DeviceRecord, 'definition'>): Address[] {
  return 'addresses' in definition ? definition.addresses.map(parseAddress) : [];
}

/** Whatever the spelling. Two adapters that are each known by their identity may have had one path in turn. */
export function isSamePort(a: Endpoint, b: Endpoint): boolean {
  const [one, other] = [a, b].map((each) => each.kind === 'serial' && each.usb !== ANY_ADAPTER && each.usb);
  if (one && other) return one === other;
  const place = (each: Endpoint): string =>
    'path' in each
      ? canonicalPort(each.path)
      : portName(each).replace(/^localhost:/, '127.0.0.1:') + (each.kind.endsWith('udp') ? '/udp' : '');
  return place(a) === place(b);
}

function lineSettingsOf(endpoint: Endpoint): string {
  return endpoint.kind === 'serial' ? formatSerialSettings({ ...endpoint, usb: undefined }) : '';
}

/** An address that gives no line settings, or no framing, takes those that are kept for its port. */
function canStandFor(given: Address, kept: Address): boolean {
  const isSameKind = given.protocol === kept.protocol && given.endpoint.kind === kept.endpoint.kind;
  if (given.endpoint.framing && given.endpoint.framing !== kept.endpoint.framing) return false;
  const settings = ['', lineSettingsOf(kept.endpoint)];
  return isSameKind && isSamePort(given.endpoint, kept.endpoint) && settings.includes(lineSettingsOf(given.endpoint));
}

/** The same address, tied to what is there now: a serial port's to its adapter, and `usb:BUS:DEV` to its device. */
export async function identified(text: string): Promise<string> {
  const { protocol, endpoint } = parseAddress(text);
  if (endpoint.kind === 'usb') return formatAddress({ protocol, endpoint: await lastingEndpoint(endpoint) });
  return formatAddress({ protocol, endpoint: endpoint.kind === 'serial' ? await withIdentity(endpoint) : endpoint });
}

function sameName(a: string, b: string): boolean {
  return a.normalize().toLowerCase() === b.normalize().toLowerCase();
}

function checkName(name: string): void {
  if (RESERVED_NAMES.some((reserved) => sameName(reserved, name))) {
    throw new DockError('bad-usage', `The name "${name}" is reserved for addresses.`, 'Choose another.');
  }
  if (!NAME.test(name)) {
    const hint = 'Use up to 64 letters, digits, spaces, dots, dashes and underscores, starting with a letter or digit.';
    throw new DockError('bad-usage', `"${name}" cannot be the name of a device.`, hint);
  }
}

/** The applet link first, and each in its one spelling. */
export function defineLinks(texts: readonly string[]): Definition {
  const addresses = texts.map(parseAddress);
  const [applets = [], consoles = [], firmware = []] = ROLES.map(([role, name]) => {
    const own = addresses.filter(({ protocol }) => roleOf(protocol) === role);
    if (own.length > 1)
      throw new DockError(
        'bad-address',
        `A device has one ${name}, but more were given.`,
        'Give at most one applet link, one console and one firmware link.',
      );
    return own;
  });
  const [applet, console, smp] = [applets[0], consoles[0], firmware[0]].map((address) => address?.endpoint);
  const share = (a?: Endpoint, b?: Endpoint): boolean => Boolean(a && b && isSamePort(a, b));
  const mayShareWithConsole = applets.every(
    ({ protocol }) => isPlatform(protocol) && CAPABILITIES[protocol].sharesPortWithConsole,
  );
  const clashes = share(applet, smp) || (share(applet, console) && !mayShareWithConsole);
  if (applet && clashes) {
    throw new DockError(
      'bad-address',
      `${portName(applet)} cannot carry both of those protocols.`,
      'Give the applet link a port of its own.',
    );
  }
  const owner = [applet, smp].find((other) => share(other, console));
  if (owner && console && !['', lineSettingsOf(owner)].includes(lineSettingsOf(console))) {
    const hint = 'Give both links the same, or the console none.';
    throw new DockError('bad-address', `${portName(owner)} was given two sets of line settings.`, hint);
  }
  return { addresses: [...applets, ...firmware, ...consoles].map(formatAddress) };
}

/** The saved devices, and those that were only ever addressed directly, which have a log and installs too. */
export class DeviceRegistry {
  readonly changed = new Emitter();

  constructor(private readonly database: Database) {}

  saved(): DeviceRecord[] {
    return this.select('saved = 1');
  }

  /** Every device, saved or only ever addressed. */
  all(): DeviceRecord[] {
    return this.select('TRUE');
  }

  named(name: string): DeviceRecord {
    const device = this.saved().find((candidate) => sameName(candidate.name, name));
    if (device) return device;
    const hint = '`wasmdock devices` lists them. An address looks like wamr+tcp://127.0.0.1:8888.';
    throw new DockError('no-device', `No device is saved as "${name}".`, hint);
  }

  /** Takes a name or an address. */
  resolve(selector: string): DeviceRecord {
    if (!looksLikeAddress(selector)) return this.named(selector);
    const address = parseAddress(selector);
    const name = formatAddress(address);
    const owner = this.ownerOf(address);
    if (owner) {
      if (addressesOf(owner).some((link) => canStandFor(address, link))) return owner;
      const message = `${portName(address.endpoint)} belongs to the saved device "${owner.name}", with other settings.`;
      throw new DockError('port-busy', message, 'Use that name, or remove that device first.');
    }
    return this.select('name = ?', name)[0] ?? this.insert(name, 0, { addresses: [name] });
  }

  /** Throws if a device cannot be saved so. `replaced` is the one whose links are being changed. */
  check(name: string, definition: Definition, replaced?: DeviceRecord): void {
    checkName(name);
    if (!replaced && this.saved().some((device) => sameName(device.name, name))) {
      throw new DockError(
        'already-exists',
        `A device named "${name}" is already saved.`,
        'Choose another name, or remove it first.',
      );
    }
    for (const address of addressesOf({ definition })) {
      const owner = this.ownerOf(address);
      if (!owner || owner.id === replaced?.id) continue;
      const message = `${portName(address.endpoint)} already belongs to the device "${owner.name}".`;
      throw new DockError('already-exists', message, 'A port has one owner. Remove that device first.');
    }
  }

  /** A name like this one that a device may have, and that none has. */
  freeName(wanted: string): string {
    const stem =
      wanted
        .replace(/[^\p{L}\p{M}\p{N}_. -]+/gu, '_')
        .replace(/^[^\p{L}\p{N}_]+/u, '')
        .slice(0, 56)
        .trim() || 'log';
    const taken = [...RESERVED_NAMES, ...this.saved().map(({ name }) => name)];
    for (let count = 1; ; count++) {
      const name = count > 1 ? `${stem} ${count}` : stem;
      if (!taken.some((other) => sameName(other, name))) return name;
    }
  }

  /** Those that stood for any of these links while it was addressed directly; the console's first. */
  unsavedAt(definition: Definition): DeviceRecord[] {
    const unsaved = this.select('saved = 0');
    const found = addressesOf({ definition })
      .reverse()
      .flatMap(({ endpoint }) =>
        unsaved.filter((each) => addressesOf(each).some((link) => isSamePort(link.endpoint, endpoint))),
      );
    return [...new Set(found)];
  }

  /** The first of `forerunners` becomes the saved device, with its log, and takes over the installs of the rest. */
  save(name: string, definition: Definition, forerunners: readonly DeviceRecord[] = []): DeviceRecord {
    const { database } = this;
    const id = database.transaction(() => {
      const { id: heir } = forerunners[0] ?? this.insert(name, 1, definition);
      database.run(
        'UPDATE devices SET name = ?, saved = 1, definition = ? WHERE id = ?',
        name,
        JSON.stringify(definition),
        heir,
      );
      for (const other of forerunners.slice(1))
        database.run('UPDATE OR IGNORE installs SET device_id = ? WHERE device_id = ?', heir, other.id);
      return heir;
    });
    this.changed.emit();
    return { id, name, definition };
  }

  remove({ id }: DeviceRecord): void {
    this.database.run('DELETE FROM devices WHERE id = ?', id);
    this.changed.emit();
  }

  private ownerOf({ endpoint }: Address): DeviceRecord | undefined {
    return this.saved().find((device) => addressesOf(device).some((link) => isSamePort(link.endpoint, endpoint)));
  }

  private insert(name: string, saved: 0 | 1, definition: Definition): DeviceRecord {
    const sql = 'INSERT INTO devices (name, saved, definition) VALUES (?, ?, ?)';
    return { id: this.database.run(sql, name, saved, JSON.stringify(definition)), name, definition };
  }

  private select(condition: string, ...values: string[]): DeviceRecord[] {
    const sql = `SELECT id, name, definition FROM devices WHERE ${condition} ORDER BY id`;
    const rows = this.database.all<{ id: number; name: string; definition: string }>(sql, ...values);
    return rows.map(({ id, name, definition }) => ({ id, name, definition: this.database.parse(definition) }));
  }
}
