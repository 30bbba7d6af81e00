import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

const FOLDERS_SETTING = 'sourceFolders';

function checkFolder(path: string): string {
  if (isAbsolute(path) && statSync(path, { throwIfNoEntry: false })?.isDirectory()) return resolve(path);
  throw new DockError(
    'file-unreadable',
    `${path} is not a folder.`,
    'Give the whole path of the folder that holds the sources.',
  );
}

export function sourceOperations({ symbols, analyst, database }: Services): HandlersFor<`sources.${string}`> {
  const folders = (): string[] => database.setting(FOLDERS_SETTING, []);
  const kept = (id: string): Build => {
    const build = symbols.get(id);
    if (!build) throw new DockError('no-symbols', 'That build is not in the symbol store.', 'Install it again.');
    return build;
  };
  return {
    'sources.read': ({ build, file }) => analyst.call('findSource', { build: kept(build), file, folders: folders() }),

    async 'sources.attach'({ build, files }) {
      const sources = await analyst.call('keepSources', files);
      symbols.keep({ ...kept(build), sources });
      return null;
    },

    'sources.folders'({ add, remove }) {
      if (remove !== undefined && !folders().includes(remove)) {
        throw new DockError('not-found', `${remove} is not a source folder.`, '`wasmdock sources` lists them.');
      }
      const added = add === undefined ? [] : [checkFolder(add)];
      const next = [...new Set([...added, ...folders()])].filter((folder) => folder !== remove);
      database.saveSetting(FOLDERS_SETTING, next);
      return { folders: next };
    },
  };
}
