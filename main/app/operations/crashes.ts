import { cancellable, follow } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { KeptBuild } from '../../../shared/model/crashes.ts';
import { storeCandidates } from '../../crashes/matching.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Fleet } from '../fleet.ts';
import { BUILDS_TRIED } from '../recorder.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const INBOX_INTERVAL_MS = 250;

function describeBuild({ id, fileName, size, debugInfo, keptAt }: Build): KeptBuild {
  return { id, fileName, size, debugInfo, keptAt: new Date(keptAt).toISOString() };
}

export function crashOperations(
  { inbox, symbols, analyst }: Services,
  fleet: Fleet,
): HandlersFor<`${'crashes' | 'traces' | 'symbols'}.${string}`> {
  return {
    'symbols.add': async (files) => describeBuild(symbols.keep(await analyst.call('keepBuild', files))),
    'symbols.list': () => ({ builds: symbols.recent(Number.MAX_SAFE_INTEGER).map(describeBuild) }),

    'crashes.list': async ({ device }) => ({
      crashes: inbox.groups(device === undefined ? null : (await fleet.select(device)).record.name),
    }),

    async 'crashes.watch'(_, { signal, emit }) {
      await follow(inbox.added, INBOX_INTERVAL_MS, signal, () => emit(inbox.groups()));
      return null;
    },

    'crashes.get'({ id }) {
      const crash = inbox.get(id);
      if (!crash)
        throw new DockError('not-found', `There is no crash ${id}.`, '`wasmdock crashes list` shows their ids.');
      return crash;
    },

    async 'traces.decode'({ trace, module, companions, mode, ignoreAddresses }, { signal }) {
      // A module that is given is kept, so that its sources can be asked for next.
      const given = module && symbols.keep(await analyst.call('keepBuild', { module, companions }));
      const against = given ?? storeCandidates(symbols.recent(BUILDS_TRIED));
      return {
        traces: await cancellable(
          analyst.call('decodeFile', { trace, against, options: { mode, ignoreAddresses } }),
          signal,
        ),
      };
    },
  };
}
