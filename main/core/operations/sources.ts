import { DockError, hasCode } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import type { SourceFile } from '../../../shared/model/crashes.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { decodeText } from '../../../shared/text.ts';
import { lookUp } from '../../crashes/debuginfod.ts';
import { checkOnDisk, openInEditor } from '../../crashes/editor.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Services } from '../services.ts';
import { withoutPasswords } from '../settings.ts';
import type { HandlersFor } from './common.ts';

export function sourceOperations({
  symbols,
  analyst,
  settings,
  symbolicator,
  http,
}: Services): HandlersFor<`${'sources' | 'settings'}.${string}`> {
  const kept = (build: Build | undefined): Build => {
    if (!build) throw new DockError('no-symbols', 'That build is not in the symbol store.', 'Add it again.');
    return build;
  };
  /** If no server has it, it throws `notFound`, with what went wrong on the way. */
  const fromServers = async (
    { buildId }: Build,
    { file, servers }: Inputs['sources.read'],
    notFound: DockError,
  ): Promise<SourceFile> => {
    const parts = file.split('/').filter(Boolean);
    // A path from debug information must not steer the request elsewhere on the server.
    if (!buildId || !file.startsWith('/') || parts.includes('..')) throw notFound;
    const query = { buildId, route: ['source', ...parts], maxBytes: LIMITS.sourceBytes };
    const { bytes, problems } = await lookUp(http, symbolicator.servers(servers), query);
    if (!bytes) throw new DockError(notFound.code, notFound.message, [notFound.hint, ...problems].join(' '));
    return { path: null, text: decodeText(bytes), newerThanBuild: false };
  };
  const buildOf = (id: string): Build => ({ ...kept(symbols.withLines(id)), sources: kept(symbols.get(id)).sources });
  const findSource = (build: Build, file: string): Promise<SourceFile> => {
    const { sourceFolders, pathMaps } = settings.get();
    return analyst.call('findSource', { build, file, sourceFolders, pathMaps });
  };
  return {
    async 'sources.read'(input) {
      const build = buildOf(input.build);
      return findSource(build, input.file).catch((error) => {
        if (!hasCode(error, 'not-found')) throw error;
        return fromServers(build, input, error);
      });
    },

    async 'sources.open'({ build, file, line, column }) {
      const { path } = await findSource(buildOf(build), file);
      await openInEditor(settings.get().editor, { path: checkOnDisk(path), line, column });
      return null;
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

    'settings.get': () => withoutPasswords(settings.get()),
    'settings.change': (changes) => {
      const given = Object.entries(changes).filter(([, value]) => value !== undefined);
      return withoutPasswords(settings.change(Object.fromEntries(given)));
    },
  };
}
