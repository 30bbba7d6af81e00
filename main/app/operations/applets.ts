import { cancellable, follow } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Applet } from '../../../shared/model/applets.ts';
import { fileStem } from '../../../shared/text.ts';
import { checkAppletName, type InstalledApplet } from '../../protocols/wamr/client.ts';
import { listExamples } from '../examples.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import { type HandlersFor, type Talk, type Target, talkTo } from './common.ts';
import { deploy, uninstall } from './deploy.ts';

const CHANGE_INTERVAL_MS = 50;

type Name = `applets.${'list' | 'install' | 'uninstall' | 'restart' | 'watch'}` | `modules.${string}`;

/** The applet that was named, or else the only one there is. */
async function chosenApplet({ client, wait }: Talk, name: string | undefined): Promise<string> {
  if (name !== undefined) return name;
  const names = (await client.list(wait)).map((applet) => applet.name);
  if (names.length > 1)
    throw new DockError('bad-usage', `Several applets are installed: ${names.join(', ')}.`, 'Name one of them.');
  if (names[0] === undefined)
    throw new DockError('not-found', 'No applet is installed.', 'Install one with `wasmdock applet install FILE`.');
  return names[0];
}

export function appletOperations({ analyst, symbols, blobs }: Services, fleet: Fleet): HandlersFor<Name> {
  const describe = ({ device }: Talk, { name, heap }: InstalledApplet): Applet => {
    const install = device.installs.find(name);
    const kept = install?.buildId ? symbols.withLines(install.buildId) : undefined;
    if (!install || !kept) return { name, heap, build: null };
    const { id, fileName, size, debugInfo } = kept;
    return {
      name,
      heap,
      build: { id, fileName, size, debugInfo, installedAt: new Date(install.installedAt).toISOString() },
    };
  };
  const manage = <T>(input: Target, signal: AbortSignal, work: (talk: Talk) => Promise<T>): Promise<T> =>
    talkTo(fleet, input, signal, (talk) => talk.device.management.run(() => work(talk)));

  return {
    'modules.examples': () => ({ examples: listExamples() }),
    'modules.inspect': (files, { signal }) => cancellable(analyst.call('inspect', files), signal),

    'applets.list': (input, { signal }) =>
      talkTo(fleet, input, signal, async (talk) => {
        const { client, wait } = talk;
        const installed = input.name === undefined ? await client.list(wait) : [await client.query(input.name, wait)];
        return { applets: installed.map((applet) => describe(talk, applet)) };
      }),

    async 'applets.install'(input, { signal, emit }) {
      emit({ phase: 'checking' });
      const { report, build, sent, sentCodeStart } = await cancellable(analyst.call('stage', input), signal);
      const name = input.name ?? fileStem(report.fileName);
      checkAppletName(name);
      emit({ phase: 'checked', report });
      const buildId = build && symbols.keep(build).id;
      const install = {
        applet: name,
        installedAt: Date.now(),
        buildId,
        sent,
        sentCodeStart,
        options: input.options ?? {},
      };
      return manage(input, signal, async (talk) => {
        const { installed, ...checks } = await deploy(talk, install, blobs, input.replace ?? false, emit);
        return { applet: describe(talk, installed), report, ...checks };
      });
    },

    'applets.uninstall': (input, { signal }) =>
      manage(input, signal, async (talk) => {
        const name = await chosenApplet(talk, input.name);
        await uninstall(talk, name, input.type);
        return { name };
      }),

    // The protocol has no restart, so the copy that was kept at install is installed again.
    'applets.restart': (input, { signal, emit }) =>
      manage(input, signal, async (talk) => {
        const name = await chosenApplet(talk, input.name);
        const install = talk.device.installs.find(name);
        if (!install)
          throw new DockError(
            'not-found',
            `wasmdock has no copy of ${name} to restart it from.`,
            'Install it with wasmdock first.',
          );
        const { installed, ...checks } = await deploy(talk, install, blobs, true, emit);
        return { applet: describe(talk, installed), ...checks };
      }),

    async 'applets.watch'({ device }, { signal, emit }) {
      const { appletsChanged, retired } = fleet.select(device);
      await follow(appletsChanged, CHANGE_INTERVAL_MS, AbortSignal.any([signal, retired]), () => emit(null));
      return null;
    },
  };
}
