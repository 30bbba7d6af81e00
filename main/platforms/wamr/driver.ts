import { WamrClient } from '../../protocols/wamr/client.ts';
import { keptCopy } from '../deploying.ts';
import type { AppletConnection, Driver } from '../driver.ts';
import { ownClient, type PlatformDriver } from '../driver.ts';
import { eventsOf } from './events.ts';
import { deploy, reported, uninstall } from './install.ts';
import { request } from './request.ts';
import { steppedDriver } from './stepped.ts';

function manage(connection: AppletConnection<WamrClient>): Driver {
  const { client, device, wait } = connection;
  return {
    async list(name) {
      if (name !== undefined) return [reported(connection, await client.query(name, wait))];
      const known = device.installs.all();
      const applets = await client.list(wait);
      // Whatever takes one of these names next will not be the build that we sent.
      for (const { applet } of known) if (!applets.some((each) => each.name === applet)) device.installs.forget(applet);
      return applets.map((applet) => reported(connection, applet));
    },
    install: (install, options) => deploy(connection, install, options),
    uninstall: (name, type) => uninstall(connection, name, type),
    // The protocol has no restart, so the copy that was kept at install is installed again.
    async restart(name, options) {
      const deployed = await deploy(
        connection,
        { ...keptCopy(connection, name), stopped: false },
        { ...options, replace: true },
      );
      return {
        ...deployed,
        unchecked: [...deployed.unchecked, 'that no other tool had replaced it since wasmdock installed it'],
      };
    },
    request: (input) => request(connection, input),
    events: eventsOf(connection),
    platformCommands: null,
  };
}

export const wamrDriver: PlatformDriver = {
  openClient: (link, _endpoint, onConsole) => new WamrClient(link, onConsole),
  manage: (connection) => manage({ ...connection, client: ownClient(connection.client, WamrClient) }),
  step: async (connect, wait) => steppedDriver(ownClient(await connect(), WamrClient), wait),
  bundle: null,
};
