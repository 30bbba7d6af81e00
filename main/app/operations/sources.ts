import { DockError, hasCode } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import type { SourceFile } from '../../../shared/model/crashes.ts';
import { decodeText } from '../../../shared/text.ts';
import { lookUp } from '../../crashes/debuginfod.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

export function sourceOperations({
  symbols,
  analyst,
  settings,
  symbolicator,
}: Services): HandlersFor<`${'sources' | 'settings'}.${string}`> {
  const kept = (build: Build | undefined): Build => {
    if (!build) throw new DockError('no-symbols', 'That build is not in the symbol store.', 'Add it again.');
    return build;
  };
  const fromServers = async (
    { buildId }: Build,
    file: string,
    servers: string | undefined,
  ): Promise<SourceFile | null> => {
    const route = file.split('/').filter(Boolean);
    // A path from debug information must not steer the request elsewhere on the server.
    if (!buildId || !file.startsWith('/') || route.includes('..')) return null;
    const { bytes } = await lookUp(symbolicator.servers(servers), buildId, ['source', ...route], LIMITS.sourceBytes);
    return bytes && { path: null, text: decodeText(bytes), newerThanBuild: false };
  };
  return {
    async 'sources.read'({ build: id, file, servers }) {
      const build = { ...kept(symbols.withLines(id)), sources: kept(symbols.get(id)).sources };
      const { sourceFolders, pathMaps } = settings.get();
      return analyst
        .call('findSource', { build, file, sourceFolders, pathMaps })
        .catch(
          async (error) =>
            (hasCode(error, 'not-found') && (await fromServers(build, file, servers))) || Promise.reject(error),
        );
    },

    async 'sources.attach'({ build, files }) {
      const sources = await analyst.call('keepSources', files);
      symbols.keep({ ...kept(symbols.get(build)), sources });
      return null;
    },

    'sources.folders'({ add, remove }) {
      const { sourceFolders: before } = settings.get();
      if (remove !== undefined && !before.includes(remove))
        throw new DockError('not-found', `${remove} is not a source folder.`, '`wasmdock sources` lists them.');
      const sourceFolders = [...(add === undefined ? [] : [add]), ...before].filter((folder) => folder !== remove);
      return { folders: settings.change({ sourceFolders }).sourceFolders };
    },

    'settings.get': () => settings.get(),
    'settings.change': (changes) =>
      settings.change(Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined))),
  };
}
