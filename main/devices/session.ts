import { type Address, type Endpoint, type LinkRole, roleOf } from '../../shared/address.ts';
import { sleep, throwIfCancelled, untilAborted, type Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { Device } from '../../shared/model/devices.ts';
import { SmpClient } from '../protocols/smp/client.ts';
import { syslogToLines } from '../protocols/syslog.ts';
import type { Link, Receiver } from '../transports/link.ts';
import { openLink } from '../transports/open.ts';
import { type Backoff, Connector, type LinkState, type OpenConnection } from './connector.ts';
import { consoleSharedWith, describeDevice, endpointOf, rolesOf } from './description.ts';
import type { DeviceRecord } from './registry.ts';

/** A platform's client, as far as the session needs to know it. */
export type AppletClient = OpenConnection;

/** Puts a platform's client on an open link. `onConsole` is given if the console is on the same port. */
export type OpenClient = (link: Link, endpoint: Endpoint, onConsole?: Receiver) => AppletClient;

/** Finds the device's ports. For a simulated device, that starts it. */
export interface Locator {
  readonly defaultTimeoutMs: number;
  addresses(): Promise<Address[]>;
  release(): Promise<void>;
}

export interface SessionListener {
  onConsole: Receiver;
  onLinkChange(role: LinkRole, now: LinkState, before: LinkState): void;
  onWarning(text: string): void;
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

const SOCKET_PACE = { firstMs: 1000, lastMs: 1000 };
/** A board prints most just after a reset, so its port is looked for at once. */
const PACES: Partial<Record<Endpoint['kind'], Backoff>> = {
  serial: { firstMs: 50, lastMs: 1000 },
  exec: { firstMs: 3000, lastMs: 3000 },
};

/** The one owner of a device's ports, for as long as anything is using the device. */
export class DeviceSession {
  private readonly applets: Connector<AppletClient>;
  private readonly firmware: Connector<SmpClient>;
  /** The same connector as one of those, where they share a port. */
  private readonly console: Connector<OpenConnection> | Connector<AppletClient> | Connector<SmpClient>;
  private readonly roles: readonly LinkRole[];
  private readonly consoleAbilities: Device['console'];
  private readonly closing = new AbortController();
  private lastReached: Endpoint | undefined;
  private pins = 0;

  constructor(
    private readonly record: DeviceRecord,
    private readonly locator: Locator,
    private readonly listener: SessionListener,
    loadClient: () => Promise<OpenClient>,
  ) {
    const { onConsole, onLinkChange } = listener;
    this.roles = rolesOf(record);
    this.consoleAbilities = describeDevice(record).console;
    const sharedWith = consoleSharedWith(record);
    const reportAs = (role: LinkRole) => (now: LinkState, before: LinkState) =>
      onLinkChange(role === sharedWith ? 'console' : role, now, before);
    const paceOf = (role: LinkRole): Backoff => PACES[endpointOf(record, role)?.kind ?? 'tcp'] ?? SOCKET_PACE;
    this.applets = new Connector(
      async (wait) => {
        const openClient = await loadClient();
        const [{ endpoint }, link] = await this.open('applets', wait);
        return openClient(link, endpoint, sharedWith === 'applets' ? onConsole : undefined);
      },
      reportAs('applets'),
      paceOf('applets'),
    );
    this.firmware = new Connector(
      async (wait) => {
        const [{ endpoint }, link] = await this.open('firmware', wait);
        const onLog = sharedWith === 'firmware' ? onConsole : () => {};
        const baud = endpoint.kind === 'serial' ? endpoint.baud : undefined;
        const isRaw = endpoint.framing === 'raw';
        return new SmpClient(link, endpoint.kind === 'udp' ? null : onLog, { isRaw, baud });
      },
      reportAs('firmware'),
      paceOf('firmware'),
    );
    const openConsole = async (wait: Wait): Promise<OpenConnection> => {
      const [{ endpoint }, link] = await this.open('console', wait);
      link.receive(endpoint.kind.startsWith('syslog') ? (message) => onConsole(syslogToLines(message)) : onConsole);
      return { link, close: () => link.close() };
    };
    this.console = sharedWith
      ? this[sharedWith as 'applets' | 'firmware']
      : new Connector(openConsole, reportAs('console'), paceOf('console'));
  }

  get defaultTimeoutMs(): number {
    return this.locator.defaultTimeoutMs;
  }

  has(role: LinkRole): boolean {
    return this.roles.includes(role);
  }

  stateOf(role: LinkRole): LinkState {
    return this[role].state;
  }

  /** The board that its applet link has open, where the link's address could mean another. */
  get board(): Endpoint | undefined {
    return this.pins > 0 || this.applets.state.status === 'online' ? this.lastReached : undefined;
  }

  /** While `work` runs, a plain `usb` goes on meaning the same board, even as that reboots. */
  async onOneBoard<T>(work: () => Promise<T>): Promise<T> {
    this.lastReached = this.board;
    this.pins++;
    try {
      return await work();
    } finally {
      this.pins--;
    }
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

  async sendToConsole(bytes: Uint8Array, wait: Wait): Promise<void> {
    this.require('console');
    if (!this.consoleAbilities?.takesInput) {
      const hint =
        'Syslog is one-way, raw SMP takes only packets, and a simulated board’s ports are worked with `wasmdock sim input send`.';
      throw new DockError('unsupported', `The console of ${this.record.name} takes no input.`, hint);
    }
    const owner: OpenConnection = await this.console.get(wait);
    if (owner.sendText) await owner.sendText(bytes, wait);
    else await owner.link.write(bytes, wait);
    await owner.link.drain?.(wait);
  }

  /** Opens the console, and gives what pulses its port's control lines. */
  async resetLines(wait: Wait): Promise<() => Promise<void>> {
    const isSerial = this.consoleAbilities?.hasResetLines;
    const link = isSerial ? (await this.console.get(wait)).link : null;
    if (link?.pulseReset) return link.pulseReset.bind(link);
    const hint = 'Reset the board by its button; or a Wasefire device with `wasmdock platform reboot`.';
    throw new DockError('unsupported', `${this.record.name} has no console on a serial port.`, hint);
  }

  /** Like `keep`, but it also returns when the console is a command that has finished. */
  keepConsoleToItsEnd(signal: AbortSignal): Promise<void> {
    return this.console.keep(signal, true);
  }

  /** Reconnects any of these links that it has. Returns only when the signal aborts or the session is closed. */
  async keep(roles: readonly LinkRole[], signal: AbortSignal): Promise<void> {
    const kept = roles.filter((role) => this.has(role)).map((role) => this[role].keep(signal));
    await Promise.all([...kept, untilAborted(AbortSignal.any([signal, this.closing.signal]))]);
  }

  async close(): Promise<void> {
    this.closing.abort();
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
    const address = (await this.locator.addresses()).find(({ protocol }) => roleOf(protocol) === role) as Address;
    const pinned = role === 'applets' && this.pins > 0 ? this.lastReached : undefined;
    const link = await openLink(pinned ?? address.endpoint, wait);
    if (role === 'applets') this.lastReached = link.reached;
    for (const warning of link.warnings ?? []) this.listener.onWarning(warning);
    return [address, link];
  }
}
