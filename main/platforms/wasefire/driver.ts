import { NO_BYTES } from '../../../shared/bytes.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { hasCrashed } from '../../../shared/model/applets.ts';
import { type AppletResponse, describeBytes } from '../../../shared/model/messages.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { isRefusal } from '../../protocols/wasefire/caller.ts';
import { hasService } from '../../protocols/wasefire/services.ts';
import { hasLiveConsole, keptCopy, settle, watchingCrashes } from '../deploying.ts';
import type { Driver, Reported } from '../driver.ts';
import { currentApplet, deploy, endedBadly, reconnected, uninstall, verify, type WasefireTalk } from './install.ts';

/** An RPC has no status: any answer is one. */
export async function timedAnswer(ask: () => Promise<Uint8Array>): Promise<AppletResponse> {
  const sentAt = performance.now();
  const body = describeBytes(await ask());
  return {
    status: null,
    statusText: 'answered',
    ok: true,
    ...body,
    elapsedMs: Math.round(performance.now() - sentAt),
    warnings: [],
  };
}

function request(talk: WasefireTalk, { url, payload, tunnel }: Inputs['applets.request']): Promise<AppletResponse> {
  const { client, device, wait } = talk;
  if (url !== undefined)
    throw new DockError(
      'bad-usage',
      'A request to a Wasefire applet has no URL.',
      'Give its bytes with --data, --hex or --input.',
    );
  const bytes = payload?.bytes ?? NO_BYTES;
  return watchingCrashes(talk, async (crashes) => {
    const crashed = new AbortController();
    const stopListening = device.recorder.crashed.on(() => crashed.abort());
    try {
      // The device has one slot for a request, so a second would take the first one's answer.
      return await device.management.run(() =>
        timedAnswer(() => (tunnel ? client.tunnel(bytes, wait, crashed.signal) : client.rpc(bytes, wait))),
      );
    } catch (error) {
      const mayHaveEnded =
        isRefusal(error, 'World:NotFound') || crashed.signal.aborted || (tunnel && hasCode(error, 'no-answer'));
      const applet = mayHaveEnded
        ? await reconnected(talk)
            .then(currentApplet)
            .catch(() => null)
        : null;
      if (!applet || !hasCrashed(applet)) throw error;
      device.appletsChanged.emit();
      if (hasLiveConsole(talk)) await settle();
      const [crash] = await crashes();
      if (crash || !hasLiveConsole(talk)) throw endedBadly('handler-crashed', applet, crash);
      throw new DockError(
        'handler-crashed',
        `${applet.name} had already ${applet.status}.`,
        'Restart it with `wasmdock applet restart`.',
      );
    } finally {
      stopListening();
    }
  });
}

export function wasefireDriver(talk: WasefireTalk): Driver {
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
  };
}
