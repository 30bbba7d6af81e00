import { cancellable, follow, throwIfCancelled } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Crash, DecodedTrace } from '../../../shared/model/crashes.ts';
import type { Fleet } from '../fleet.ts';
import { installedBuilds } from '../recorder.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const INBOX_INTERVAL_MS = 250;
const WATCHED_GROUPS = 500;

export function crashOperations(
  { inbox, symbols, analyst, symbolicator }: Services,
  fleet: Fleet,
): HandlersFor<`${'crashes' | 'traces'}.${string}`> {
  const recorded = (id: number): Crash => {
    const crash = inbox.get(id);
    if (!crash)
      throw new DockError('not-found', `There is no crash ${id}.`, '`wasmdock crashes list` shows their ids.');
    return crash;
  };
  return {
    'crashes.list': async ({ device }) => ({
      crashes: inbox.groups(device === undefined ? null : (await fleet.select(device)).record.name),
    }),

    async 'crashes.watch'({ limit = WATCHED_GROUPS }, { signal, emit }) {
      await follow(inbox.changed, INBOX_INTERVAL_MS, signal, () => emit(inbox.groups(null, limit)));
      return null;
    },

    'crashes.get': ({ id }) => ({
      crash: recorded(id),
      occurrences: inbox.occurrences(id),
      count: inbox.groupSize(id),
    }),
    'crashes.remove': ({ id }) => ({ removed: inbox.removeGroup(recorded(id).id) }),

    async 'traces.decode'({ trace, module, companions, device, buildId, ...decoding }, { signal }) {
      // A module that is given is kept, so that its sources can be asked for next.
      const given = module && symbols.keep(await analyst.call('keepBuild', { module, companions }));
      if (given) await symbolicator.decodeEarlierCrashes();
      const installed = device === undefined ? [] : installedBuilds((await fleet.select(device)).installs.all());
      const traces: DecodedTrace[] = [];
      for (const scanned of await cancellable(analyst.call('scan', trace), signal)) {
        throwIfCancelled(signal);
        const raw = { ...scanned, buildId: buildId?.toLowerCase() ?? scanned.buildId };
        traces.push(
          given
            ? await symbolicator.decodeAs(raw, given, decoding)
            : (await symbolicator.match({ raw, installed }, decoding)).trace,
        );
      }
      return { traces };
    },

    async 'traces.decodeRun'({ trace, codeHash, codeStart }) {
      const [raw] = await analyst.call('scan', trace);
      return raw ? symbolicator.decodeRun(raw, codeHash, codeStart) : null;
    },
  };
}
