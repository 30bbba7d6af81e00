import { statSync } from 'node:fs';
import { throwIfCancelled } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { KeptBuild } from '../../../shared/model/crashes.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

function describe({ id, kind, buildId, fileName, size, debugInfo, keptAt }: Build): KeptBuild {
  return { id, kind, buildId, fileName, size, debugInfo, keptAt: new Date(keptAt).toISOString() };
}

export function symbolOperations({ symbols, analyst, symbolicator }: Services): HandlersFor<`symbols.${string}`> {
  const keepFolder = async (folder: string, signal: AbortSignal): Promise<{ builds: Build[]; skipped: string[] }> => {
    const builds: Build[] = [];
    const skipped: string[] = [];
    for (const path of await analyst.call('findBuilds', folder)) {
      throwIfCancelled(signal);
      try {
        builds.push(symbols.keep(await analyst.call('keepBuild', { module: { path }, onlyWithSymbols: true })));
      } catch (error) {
        if (!(error instanceof DockError) || error.code === 'file-unwritable') throw error;
        skipped.push(error.message);
      }
    }
    if (builds.length > 0) return { builds, skipped };
    throw new DockError(
      'no-symbols',
      [`${folder} holds no module or ELF file with symbols.`, ...skipped].join(' '),
      'Name the folder that the build writes to, and compile with -g.',
    );
  };
  return {
    async 'symbols.add'(files, { signal }) {
      const { module } = files;
      const isFolder = 'path' in module && statSync(module.path, { throwIfNoEntry: false })?.isDirectory();
      const { builds, skipped } = isFolder
        ? await keepFolder(module.path, signal)
        : { builds: [symbols.keep(await analyst.call('keepBuild', files))], skipped: [] };
      return { builds: builds.map(describe), skipped, decoded: await symbolicator.decodeEarlierCrashes() };
    },
    'symbols.list': () => ({ builds: symbols.all().map(describe) }),
  };
}
