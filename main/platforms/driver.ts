import type { Emitter, TaskQueue, Wait } from '../../shared/async.ts';
import type { Applet, InstallProgress } from '../../shared/model/applets.ts';
import type { Crash } from '../../shared/model/crashes.ts';
import type { Device } from '../../shared/model/devices.ts';
import type { AppletResponse } from '../../shared/model/messages.ts';
import type { Inputs } from '../../shared/schemas.ts';
import type { Install, Installs } from '../devices/installs.ts';
import type { DeviceRecord } from '../devices/registry.ts';
import type { AppletClient, DeviceSession } from '../devices/session.ts';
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
export interface Talk<Client extends AppletClient = AppletClient> {
  device: DrivenDevice;
  session: DeviceSession;
  client: Client;
  wait: Wait;
}

/** An applet as its device reports it. */
export type Reported = Omit<Applet, 'build'>;

export interface Deployed {
  installed: Reported;
  checked: string[];
  unchecked: string[];
}

export interface DeployOptions {
  replace?: boolean | undefined;
  dryRun?: boolean | undefined;
  report(progress: InstallProgress): void;
}

/** What the applet operations need of a platform. */
export interface Driver {
  /** With a name, it is an error if that applet is not there. */
  list(name?: string): Promise<Reported[]>;
  /** Puts an applet on the device, and checks that it is there and has started. */
  install(install: Install, options: DeployOptions): Promise<Deployed>;
  uninstall(name: string, type?: string): Promise<void>;
  restart(name: string, options: DeployOptions): Promise<Deployed>;
  request(input: Inputs['applets.request']): Promise<AppletResponse>;
}
