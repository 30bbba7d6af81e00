import type { Emitter, TaskQueue, Wait } from '../../shared/async.ts';
import type { Applet, InstallProgress } from '../../shared/model/applets.ts';
import type { Crash } from '../../shared/model/crashes.ts';
import type { Device } from '../../shared/model/devices.ts';
import type { AppletEvent, AppletResponse, Body, Method } from '../../shared/model/messages.ts';
import type { PlatformInfo } from '../../shared/model/wasefire.ts';
import type { Inputs, PayloadInput, Upload } from '../../shared/schemas.ts';
import type { Install, Installs } from '../devices/installs.ts';
import type { DeviceRecord } from '../devices/registry.ts';
import type { AppletClient, DeviceSession, OpenClient } from '../devices/session.ts';
import type { ConsoleReader } from '../logs/console-reader.ts';

/** What a driver may use of a device, beside its links. */
export interface DrivenDevice {
  readonly record: DeviceRecord;
  readonly installs: Installs;
  readonly recorder: {
    readonly crashed: Emitter<Crash>;
    readonly reader: ConsoleReader;
    mark(text: string): void;
    lastLine(): Promise<string>;
  };
  readonly appletsChanged: Emitter;
  readonly management: TaskQueue;
  /** The install under way, whose applet can crash before the device has confirmed it. */
  installing: Install | null;
  describe(): Device;
}

/** A device whose applet link is open. */
export interface AppletConnection<Client extends AppletClient = AppletClient> {
  device: DrivenDevice;
  session: DeviceSession;
  client: Client;
  wait: Wait;
}

/** An applet as its device reports it. */
export type ReportedApplet = Omit<Applet, 'build'>;

export interface InstallOutcome {
  installed: ReportedApplet;
  checked: string[];
  unchecked: string[];
}

export interface DeployOptions {
  replace?: boolean | undefined;
  dryRun?: boolean | undefined;
  report(progress: InstallProgress): void;
}

export interface AppletEvents {
  /** Delivers until the signal aborts, and throws if the link is lost first. */
  follow(
    key: string,
    listener: { onSubscribed(): void; onEvent(event: AppletEvent): void },
    signal: AbortSignal,
  ): Promise<void>;
  unsubscribe(key: string): Promise<void>;
}

/** What `wasmdock platform` asks of the firmware itself. */
export interface PlatformCommands {
  info(): Promise<PlatformInfo>;
  /** Returns when the device is back. */
  reboot(): Promise<PlatformInfo>;
  lock(): Promise<void>;
  clearStore(minKey: number): Promise<void>;
  vendorRequest(bytes: Uint8Array): Promise<AppletResponse>;
}

/** What the core's operations need of a platform. It keeps records, and checks what it has done. */
export interface Driver {
  /** With a name, it is an error if that applet is not there. */
  list(name?: string): Promise<ReportedApplet[]>;
  /** Puts an applet on the device, and checks that it is there and has started. */
  install(install: Install, options: DeployOptions): Promise<InstallOutcome>;
  uninstall(name: string, type?: string): Promise<void>;
  restart(name: string, options: DeployOptions): Promise<InstallOutcome>;
  request(input: Inputs['applets.request']): Promise<AppletResponse>;
  /** Null unless the platform `hasEvents`. */
  events: AppletEvents | null;
  /** Null unless it `hasPlatformCommands`. */
  platformCommands: PlatformCommands | null;
}

/** An applet on its way to a device. */
export interface OutgoingApplet extends Pick<Install, 'applet' | 'kind' | 'builtFor' | 'options'> {
  bytes: Uint8Array;
}

export interface AppletRequest {
  url: string | undefined;
  method: Method;
  payload: PayloadInput | undefined;
}

export type RequestResult = Body & { status: number | null };

/**
 * The driver as `run` and scenarios use it, on a fresh simulated device whose clock stands still between steps. It
 * sends what a `Driver` sends, but cannot wait for an applet to start or to answer, since no time passes while it does.
 */
export interface SteppedDriver {
  install(applet: OutgoingApplet): Promise<void>;
  uninstall(name: string): Promise<void>;
  /** Resolves when the device has the request. An answer to an earlier one is no longer wanted. */
  send(request: AppletRequest): Promise<void>;
  /** Only if the platform `hasEvents`. */
  subscribe?(key: string, onEvent: (body: Body) => void): Promise<void>;
  /** Takes all that the device has sent so far, and gives the answer to the last request, if it has come. */
  collect(): Promise<RequestResult | null>;
  close(): Promise<void>;
}

/** All of a platform that talks to devices. */
export interface PlatformDriver {
  openClient: OpenClient;
  /** The client is one that `openClient` made, as is each that `connect` gives. */
  manage(connection: AppletConnection): Driver;
  step(connect: () => Promise<AppletClient>, wait: Wait): Promise<SteppedDriver>;
  /** A kept applet as a file for upstream's tools. Null unless the platform `hasBundles`. */
  bundle: ((applet: OutgoingApplet) => Upload) | null;
}

/** A session holds its client without knowing which platform's it is. This gives a driver its own type back. */
export function ownClient<Client extends AppletClient>(
  client: AppletClient,
  type: abstract new (...parameters: never[]) => Client,
): Client {
  if (client instanceof type) return client;
  throw new TypeError(`a driver was given a ${client.constructor.name} in place of a ${type.name}`);
}
