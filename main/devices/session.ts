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
import type { Device, LinkInfo } from '../../shared/model/devices.ts';
import { DEFAULT_BOARD } from '../../shared/model/wasefire.ts';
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

function rolesOf(record: DeviceRecord): LinkRole[] {
  if ('simulates' in record.definition) return ['applets', 'console'];
  return addressesOf(record).map(({ protocol }) => LINK_ROLES[protocol]);
}

export function describeDevice(record: DeviceRecord, session: DeviceSession | undefined): Device {
  const { name, definition } = record;
  const addresses = addressesOf(record);
  const links = rolesOf(record).map((role, index): LinkInfo => {
    const address = addresses[index];
    const state = session?.stateOf(role) ?? { status: 'idle', problem: null };
    return { role, address: address ? formatAddress(address) : null, ...state };
  });
  const simulated = 'simulates' in definition;
  const protocol = simulated ? definition.simulates.platform : addresses[0]?.protocol;
  const platform = protocol === undefined || protocol === 'console' ? null : protocol;
  const board = simulated && platform === 'wasefire' ? (definition.simulates.board ?? DEFAULT_BOARD) : null;
  return {
    name,
    platform,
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
  /** The same connector as `applets` where both links share a port. */
  private readonly console: Connector<Connection> | Connector<AppletClient>;

  constructor(
    private readonly record: DeviceRecord,
    private readonly locator: Locator,
    { onConsole, onLinkChange }: SessionListener,
  ) {
    const [first, second] = addressesOf(record).map(({ endpoint }) => portName(endpoint));
    const sharesPort = second !== undefined && first === second;
    this.applets = new Connector(
      async (wait) => {
        const [{ protocol, endpoint }, link] = await this.open('applets', wait);
        if (protocol === 'wamr') return new WamrClient(link, sharesPort ? onConsole : undefined);
        return new WasefireClient(link, endpoint.kind === 'usb' ? new UsbFraming() : new SocketFraming());
      },
      (now, before) => onLinkChange(sharesPort ? 'console' : 'applets', now, before),
    );
    const openConsole = async (wait: Wait): Promise<Connection> => {
      const [, link] = await this.open('console', wait);
      link.receive(onConsole);
      return { link, close: () => link.close() };
    };
    this.console = sharesPort
      ? this.applets
      : new Connector(openConsole, (now, before) => onLinkChange('console', now, before));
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

  /** Opens the console first, so that what a command makes the device print is recorded. */
  async client(wait: Wait): Promise<AppletClient> {
    this.require('applets');
    if (this.has('console') && this.console !== this.applets && this.console.state.status !== 'offline') {
      await this.console.get({ ...wait, timeoutMs: Math.min(wait.timeoutMs, CONSOLE_TIMEOUT_MS) }).catch(() => {});
    }
    return this.applets.get(wait);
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
    const [, console] = await Promise.all([this.applets.retire(), this.console.retire()]);
    if (this.console !== this.applets) await this.applets.close();
    await this.locator.release();
    if (console) await Promise.race([console.link.closed, sleep(CONSOLE_LINGER_MS)]);
    await this.console.close();
  }

  private require(role: LinkRole): void {
    if (this.has(role)) return;
    const [what, example] =
      role === 'applets'
        ? ['applet link', 'wamr+tcp://HOST:PORT']
        : ['console, and its applet link carries no log', 'serial://PATH'];
    const hint = `Give it one, such as ${example}, with \`wasmdock devices add\` or \`wasmdock devices link\`.`;
    throw new DockError('unsupported', `${this.record.name} has no ${what}.`, hint);
  }

  private async open(role: LinkRole, wait: Wait): Promise<[Address, Link]> {
    throwIfCancelled(wait.signal);
    const address = (await this.locator.addresses()).find(({ protocol }) => LINK_ROLES[protocol] === role) as Address;
    return [address, await openLink(address.endpoint, wait)];
  }
}
