import {
  type Address,
  formatAddress,
  LINK_ROLES,
  type LinkRole,
  looksLikeAddress,
  portName,
} from '../../shared/address.ts';
import { sleep, throwIfCancelled, type Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { APPLET_PROTOCOLS, appletPlatformOf, type Device, type LinkInfo } from '../../shared/model/devices.ts';
import { DEFAULT_BOARD } from '../../shared/model/wasefire.ts';
import { SmpClient } from '../protocols/smp/client.ts';
import { WamrClient } from '../protocols/wamr/client.ts';
import { WasefireClient } from '../protocols/wasefire/client.ts';
import { SocketFraming, UsbFraming } from '../protocols/wasefire/framing.ts';
import type { Link, Receiver } from '../transports/link.ts';
import { openLink } from '../transports/open.ts';
import { type Connection, Connector, type LinkState } from './connector.ts';
import { addressesOf, type DeviceRecord } from './registry.ts';

export type AppletClient = WamrClient | WasefireClient;

/** Finds the device's ports. For a simulated device, that starts it. */
export interface Locator {
  readonly defaultTimeoutMs: number;
  addresses(): Promise<Address[]>;
  release(): Promise<void>;
}

export interface SessionListener {
  onConsole: Receiver;
  onLinkChange(role: LinkRole, now: LinkState, before: LinkState): void;
}

/** An applet command goes ahead without a console that is slow to open. */
const CONSOLE_TIMEOUT_MS = 2000;
/** A device prints a little after it answers. */
const CONSOLE_LINGER_MS = 100;

const MISSING_LINKS: Record<LinkRole, [what: string, example: string]> = {
  applets: ['applet link', 'wamr+tcp://HOST:PORT'],
  console: ['console, and its other links carry no log', 'serial://PATH'],
  firmware: ['link for firmware updates', 'smp+serial://PATH'],
};

function isZephyr({ definition }: DeviceRecord): boolean {
  return 'simulates' in definition && definition.simulates.platform === 'zephyr';
}

/** The other link whose port the console is on, if it is. SMP on a stream is on a console by its nature. */
function consoleSharedWith(record: DeviceRecord): LinkRole | null {
  const addresses = addressesOf(record);
  const console = addresses.find(({ protocol }) => protocol === 'console');
  const shares = ({ protocol, endpoint }: Address): boolean =>
    protocol !== 'console' &&
    endpoint.kind !== 'udp' &&
    (console ? portName(endpoint) === portName(console.endpoint) : protocol === 'smp');
  const other = addresses.find(shares);
  return isZephyr(record) ? 'firmware' : other ? LINK_ROLES[other.protocol] : null;
}

function rolesOf(record: DeviceRecord): LinkRole[] {
  if ('simulates' in record.definition)
    return isZephyr(record) ? ['applets', 'firmware', 'console'] : ['applets', 'console'];
  const roles = addressesOf(record).map(({ protocol }) => LINK_ROLES[protocol]);
  return [...new Set([...roles, ...(consoleSharedWith(record) ? ['console' as const] : [])])];
}

export function describeDevice(record: DeviceRecord, session: DeviceSession | undefined): Device {
  const { name, definition } = record;
  const [addresses, roles] = [addressesOf(record), rolesOf(record)];
  const links = roles.map((role, index): LinkInfo => {
    const address = addresses[index];
    const state = session?.stateOf(role) ?? { status: 'idle', problem: null };
    return { role, address: address ? formatAddress(address) : null, ...state };
  });
  const simulated = 'simulates' in definition;
  const platform = simulated
    ? appletPlatformOf(definition.simulates.platform)
    : (APPLET_PROTOCOLS.find((each) => each === addresses[0]?.protocol) ?? null);
  const board = simulated && platform === 'wasefire' ? (definition.simulates.board ?? DEFAULT_BOARD) : null;
  const firmware = roles.includes('firmware') ? 'mcuboot' : platform === 'wasefire' ? platform : null;
  return {
    name,
    platform,
    firmware,
    simulated,
    board,
    saved: !looksLikeAddress(name),
    status: links[0]?.status ?? 'idle',
    links,
  };
}

/** The one owner of a device's ports, for as long as anything is using the device. */
export class DeviceSession {
  private readonly applets: Connector<AppletClient>;
  private readonly firmware: Connector<SmpClient>;
  /** The same connector as one of those, where they share a port. */
  private readonly console: Connector<Connection> | Connector<AppletClient> | Connector<SmpClient>;

  constructor(
    private readonly record: DeviceRecord,
    private readonly locator: Locator,
    { onConsole, onLinkChange }: SessionListener,
  ) {
    const sharedWith = consoleSharedWith(record);
    const reportAs = (role: LinkRole) => (now: LinkState, before: LinkState) =>
      onLinkChange(role === sharedWith ? 'console' : role, now, before);
    this.applets = new Connector(async (wait) => {
      const [{ protocol, endpoint }, link] = await this.open('applets', wait);
      if (protocol === 'wamr') return new WamrClient(link, sharedWith === 'applets' ? onConsole : undefined);
      return new WasefireClient(link, endpoint.kind === 'usb' ? new UsbFraming() : new SocketFraming());
    }, reportAs('applets'));
    this.firmware = new Connector(async (wait) => {
      const [{ endpoint }, link] = await this.open('firmware', wait);
      const onLog = sharedWith === 'firmware' ? onConsole : () => {};
      return new SmpClient(link, endpoint.kind === 'udp' ? null : onLog);
    }, reportAs('firmware'));
    const openConsole = async (wait: Wait): Promise<Connection> => {
      const [, link] = await this.open('console', wait);
      link.receive(onConsole);
      return { link, close: () => link.close() };
    };
    this.console = sharedWith
      ? this[sharedWith as 'applets' | 'firmware']
      : new Connector(openConsole, reportAs('console'));
  }

  get defaultTimeoutMs(): number {
    return this.locator.defaultTimeoutMs;
  }

  has(role: LinkRole): boolean {
    return rolesOf(this.record).includes(role);
  }

  stateOf(role: LinkRole): LinkState {
    return this[role].state;
  }

  async client(wait: Wait): Promise<AppletClient> {
    await this.prepare('applets', wait);
    return this.applets.get(wait);
  }

  async smp(wait: Wait): Promise<SmpClient> {
    await this.prepare('firmware', wait);
    return this.firmware.get(wait);
  }

  async openConsole(wait: Wait): Promise<void> {
    this.require('console');
    await this.console.get(wait);
  }

  /** Reconnects these links whenever they are lost, until the signal aborts or the session is closed. */
  async keep(roles: readonly LinkRole[], signal: AbortSignal): Promise<void> {
    await Promise.all(roles.filter((role) => this.has(role)).map((role) => this[role].keep(signal)));
  }

  async close(): Promise<void> {
    const [console] = await Promise.all([this.console.retire(), this.applets.retire(), this.firmware.retire()]);
    for (const other of [this.applets, this.firmware]) if (other !== this.console) await other.close();
    await this.locator.release();
    if (console) await Promise.race([console.link.closed, sleep(CONSOLE_LINGER_MS)]);
    await this.console.close();
  }

  /** Opens the console first, so that what a command makes the device print is recorded. */
  private async prepare(role: LinkRole, wait: Wait): Promise<void> {
    this.require(role);
    if (!this.has('console') || this.console === this[role] || this.console.state.status === 'offline') return;
    await this.console.get({ ...wait, timeoutMs: Math.min(wait.timeoutMs, CONSOLE_TIMEOUT_MS) }).catch(() => {});
  }

  private require(role: LinkRole): void {
    if (this.has(role)) return;
    const [what, example] = MISSING_LINKS[role];
    const hint = `Give it one, such as ${example}, with \`wasmdock devices add\` or \`wasmdock devices link\`.`;
    throw new DockError('unsupported', `${this.record.name} has no ${what}.`, hint);
  }

  private async open(role: LinkRole, wait: Wait): Promise<[Address, Link]> {
    throwIfCancelled(wait.signal);
    const address = (await this.locator.addresses()).find(({ protocol }) => LINK_ROLES[protocol] === role) as Address;
    return [address, await openLink(address.endpoint, wait)];
  }
}
