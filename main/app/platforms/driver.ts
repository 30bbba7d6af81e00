import type { Wait } from '../../../shared/async.ts';
import type { Applet, InstallProgress } from '../../../shared/model/applets.ts';
import type { AppletResponse } from '../../../shared/model/messages.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import type { Install } from '../../devices/installs.ts';
import type { AppletClient, DeviceSession } from '../../devices/session.ts';
import type { ManagedDevice } from '../managed-device.ts';

/** A device whose applet link is open. */
export interface Talk<Client extends AppletClient = AppletClient> {
  device: ManagedDevice;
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
