import { DockError } from '../../../shared/errors.ts';
import { WasefireClient } from '../../protocols/wasefire/client.ts';
import { NO_FRAMING, SocketFraming } from '../../protocols/wasefire/framing.ts';
import { hasService } from '../../protocols/wasefire/services.ts';
import { keptCopy, watchingCrashes } from '../deploying.ts';
import type { Driver, ReportedApplet } from '../driver.ts';
import { ownClient, type PlatformDriver } from '../driver.ts';
import { currentApplet, deploy, uninstall, verify, type WasefireAppletConnection } from './install.ts';
import { bundleOf } from './payload.ts';
import { platformCommandsOf } from './platform-commands.ts';
import { request } from './request.ts';
import { steppedDriver } from './stepped.ts';

function manage(connection: WasefireAppletConnection): Driver {
  const { client, device, wait } = connection;
  const list = async (name?: string): Promise<ReportedApplet[]> => {
    const applet = await currentApplet(connection);
    if (name === undefined || applet?.name === name) return applet ? [applet] : [];
    throw new DockError('not-found', `${name} is not installed.`, '`wasmdock applet list` shows what is.');
  };
  return {
    list,
    install: (install, options) => deploy(connection, install, options),
    async uninstall(name) {
      await list(name);
      device.recorder.mark(`Uninstalling ${name}`);
      await uninstall(connection);
    },
    async restart(name, options) {
      await list(name);
      if (!hasService(await client.apiVersion(wait), 'appletReboot'))
        return deploy(connection, keptCopy(connection, name), options);
      return watchingCrashes(connection, async (crashes) => {
        await client.call('appletReboot', null, wait);
        device.appletsChanged.emit();
        return verify(connection, name, crashes);
      });
    },
    request: (input) => request(connection, input),
    events: null,
    platformCommands: platformCommandsOf(connection),
  };
}

export const wasefireDriver: PlatformDriver = {
  // USB has packets of its own, which mark where a message ends.
  openClient: (link, { kind }) => new WasefireClient(link, kind === 'usb' ? NO_FRAMING : new SocketFraming()),
  manage: (connection) => manage({ ...connection, client: ownClient(connection.client, WasefireClient) }),
  step: async (connect, wait) => steppedDriver(async () => ownClient(await connect(), WasefireClient), wait),
  bundle: bundleOf,
};
