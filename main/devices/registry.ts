import { existsSync, realpathSync } from 'node:fs';
import {
  type Address,
  type Endpoint,
  formatAddress,
  LINK_ROLES,
  looksLikeAddress,
  parseAddress,
  portName,
} from '../../shared/address.ts';
import { Emitter } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { Simulation } from '../../shared/schemas.ts';
import type { Database } from '../store/database.ts';

export type Definition = { simulates: Simulation } | { addresses: string[] };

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

/** The same for every spelling of one port. */
function portIdentity(endpoint: Endpoint): string {
  if ('path' in endpoint && existsSync(endpoint.path)) return realpathSync(endpoint.path);
  return portName(endpoint).replace(/^localhost:/, '127.0.0.1:') + (endpoint.kind === 'udp' ? '/udp' : '');
}

function settingsOf({ protocol, endpoint }: Address): string {
  return [protocol, endpoint.kind, 'baud' in endpoint && endpoint.baud, portIdentity(endpoint)].join();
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
    const own = addresses.filter(({ protocol }) => LINK_ROLES[protocol] === role);
    if (own.length > 1)
      throw new DockError(
        'bad-address',
        `A device has one ${name}, but more were given.`,
        'Give at most one applet link, one console and one firmware link.',
      );
    return own;
  });
  const [applet, console, smp] = [applets[0], consoles[0], firmware[0]].map(
    (address) => address && address.endpoint.kind !== 'udp' && portName(address.endpoint),
  );
  if (applet && (applet === smp || (applet === console && applets[0]?.protocol === 'wasefire'))) {
    throw new DockError(
      'bad-address',
      `${applet} cannot carry both of those protocols.`,
      'Give the applet link a port of its own.',
    );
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
      if (addressesOf(owner).some((link) => settingsOf(link) === settingsOf(address))) return owner;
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

  /** Those that stood for any of these links while it was addressed directly; the console's first. */
  unsavedAt(definition: Definition): DeviceRecord[] {
    return addressesOf({ definition })
      .reverse()
      .flatMap((address) => this.select('name = ?', formatAddress(address)));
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
    return this.saved().find((device) =>
      addressesOf(device).some((link) => portIdentity(link.endpoint) === portIdentity(endpoint)),
    );
  }

  private insert(name: string, saved: 0 | 1, definition: Definition): DeviceRecord {
    const sql = 'INSERT INTO devices (name, saved, definition) VALUES (?, ?, ?)';
    return { id: this.database.run(sql, name, saved, JSON.stringify(definition)), name, definition };
  }

  private select(condition: string, ...values: string[]): DeviceRecord[] {
    const sql = `SELECT id, name, definition FROM devices WHERE ${condition} ORDER BY id`;
    const rows = this.database.all<{ id: number; name: string; definition: string }>(sql, ...values);
    return rows.map(({ id, name, definition }) => ({ id, name, definition: JSON.parse(definition) }));
  }
}
