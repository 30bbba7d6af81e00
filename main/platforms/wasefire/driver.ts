import { DockError } from '../../../shared/errors.ts';
import { WasefireClient } from '../../protocols/wasefire/client.ts';
import { NO_FRAMING, SocketFraming } from '../../protocols/wasefire/framing.ts';
import { hasService } from '../../protocols/wasefire/services.ts';
import { keptCopy, watchingCrashes } from '../deploying.ts';
import type { Driver, Reported } from '../driver.ts';
import { ownClient, type PlatformDriver } from '../driver.ts';
import { currentApplet, deploy, uninstall, verify, type WasefireTalk } from './install.ts';
import { bundleOf } from './payload.ts';
import { platformCommandsOf } from './platform-commands.ts';
import { request } from './request.ts';
import { steppedDriver } from './stepped.ts';

function manage(talk: WasefireTalk): Driver {
  const { client, device, wait } = talk;
  const list = async (name?: string): Promise<Reported[]> => {
    const applet = await currentApplet(talk);
    if (name === undefined || applet?.name === name) return applet ? [applet] : [];
    throw new DockError('not-found', `${name} is not installed.`, '`wasmdock applet list` shows what is.');
  };
  return {
    list,
    install: (install, options) => deploy(talk, install, options),
    async uninstall(name) {
      await list(name);
      device.recorder.mark(`Uninstalling ${name}`);
      await uninstall(talk);
    },
    async restart(name, options) {
      await list(name);
      if (!hasService(await client.apiVersion(wait), 'appletReboot'))
        return deploy(talk, keptCopy(talk, name), options);
      return watchingCrashes(talk, async (crashes) => {
        await client.call('appletReboot', null, wait);
        device.appletsChanged.emit();
        return verify(talk, name, crashes);
      });
    },
    request: (input) => request(talk, input),
    events: null,
    platformCommands: platformCommandsOf(talk),
  };
}

export const wasefireDriver: PlatformDriver = {
  // USB has packets of its own, which mark where a message ends.
  openClient: (link, { kind }) => new WasefireClient(link, kind === 'usb' ? NO_FRAMING : new SocketFraming()),
  manage: (talk) => manage({ ...talk, client: ownClient(talk.client, WasefireClient) }),
  step: async (connect, wait) => steppedDriver(async () => ownClient(await connect(), WasefireClient), wait),
  bundle: bundleOf,
};
