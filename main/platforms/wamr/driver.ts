import { WamrClient } from '../../protocols/wamr/client.ts';
import { keptCopy } from '../deploying.ts';
import type { Driver, Talk } from '../driver.ts';
import { ownClient, type PlatformDriver } from '../driver.ts';
import { eventsOf } from './events.ts';
import { deploy, reported, uninstall } from './install.ts';
import { request } from './request.ts';
import { steppedDriver } from './stepped.ts';

function manage(talk: Talk<WamrClient>): Driver {
  const { client, device, wait } = talk;
  return {
    async list(name) {
      if (name !== undefined) return [reported(talk, await client.query(name, wait))];
      const known = device.installs.all();
      const applets = await client.list(wait);
      // Whatever takes one of these names next will not be the build that we sent.
      for (const { applet } of known) if (!applets.some((each) => each.name === applet)) device.installs.forget(applet);
      return applets.map((applet) => reported(talk, applet));
    },
    install: (install, options) => deploy(talk, install, options),
    uninstall: (name, type) => uninstall(talk, name, type),
    // The protocol has no restart, so the copy that was kept at install is installed again.
    async restart(name, options) {
      const deployed = await deploy(talk, { ...keptCopy(talk, name), stopped: false }, { ...options, replace: true });
      return {
        ...deployed,
        unchecked: [...deployed.unchecked, 'that no other tool had replaced it since wasmdock installed it'],
      };
    },
    request: (input) => request(talk, input),
    events: eventsOf(talk),
    platformCommands: null,
  };
}

export const wamrDriver: PlatformDriver = {
  openClient: (link, _endpoint, onConsole) => new WamrClient(link, onConsole),
  manage: (talk) => manage({ ...talk, client: ownClient(talk.client, WamrClient) }),
  step: async (connect, wait) => steppedDriver(ownClient(await connect(), WamrClient), wait),
  bundle: null,
};
