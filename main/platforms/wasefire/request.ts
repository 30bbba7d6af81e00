import { NO_BYTES } from '../../../shared/bytes.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { hasCrashed } from '../../../shared/model/applets.ts';
import { type AppletResponse, describeBytes } from '../../../shared/model/messages.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { isRefusal } from '../../protocols/wasefire/caller.ts';
import { hasLiveConsole, settle, watchingCrashes } from '../deploying.ts';
import type { AppletRequest } from '../driver.ts';
import { currentApplet, endedBadly, reconnected, type WasefireAppletConnection } from './install.ts';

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

export function encodeRequest({ url, payload }: Partial<AppletRequest>): Uint8Array {
  if (url !== undefined)
    throw new DockError(
      'bad-usage',
      'A request to a Wasefire applet has no URL.',
      'Give its bytes with --data, --hex or --input.',
    );
  return payload?.bytes ?? NO_BYTES;
}

export function request(
  connection: WasefireAppletConnection,
  { url, payload, tunnel }: Inputs['applets.request'],
): Promise<AppletResponse> {
  const { client, device, wait } = connection;
  const bytes = encodeRequest({ url, payload });
  return watchingCrashes(connection, async (crashes) => {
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
        ? await reconnected(connection)
            .then(currentApplet)
            .catch(() => null)
        : null;
      if (!applet || !hasCrashed(applet)) throw error;
      device.appletsChanged.emit();
      if (hasLiveConsole(connection)) await settle();
      const [crash] = await crashes();
      if (crash || !hasLiveConsole(connection)) throw endedBadly('handler-crashed', applet, crash);
      throw new DockError(
        'handler-crashed',
        `${applet.name} had already ${applet.status}.`,
        'Restart it with `wasmdock applet restart`.',
        { cause: error },
      );
    } finally {
      stopListening();
    }
  });
}
