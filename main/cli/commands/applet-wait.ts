import { sleep, throwIfCancelled } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { type Applet, hasCrashed } from '../../../shared/model/applets.ts';
import { holding, targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

const POLL_MS = 100;

export default async function wait(invocation: Invocation): Promise<void> {
  const { options, signal } = invocation;
  const applet = await withCore(invocation, (api) =>
    holding(api, invocation, async (): Promise<Applet> => {
      for (; ; await sleep(POLL_MS, signal)) {
        throwIfCancelled(signal);
        const [found] = (await api('applets.list', targetOf(invocation))).applets;
        if (!found)
          throw new DockError(
            'not-found',
            'No applet is installed.',
            'Install one with `wasmdock applet install FILE`.',
          );
        if (found.status === null)
          throw new DockError('unsupported', 'A WAMR applet has no end to wait for.', 'Follow its log instead.');
        if (found.status !== 'running') return found;
      }
    }),
  );
  if (applet.status !== 'exited')
    throw new DockError(
      hasCrashed(applet) ? 'applet-crashed' : 'cancelled',
      `${applet.name} ended as ${applet.status}.`,
      '`wasmdock applet list` says what to try.',
    );
  report(options.json, { applet }, () => [`${applet.name} has exited.`]);
}
