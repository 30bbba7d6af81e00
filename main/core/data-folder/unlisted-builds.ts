/** Builds whose files are kept, and whose rows are lost. */
import { DockError } from '../../../shared/errors.ts';
import { plural } from '../../../shared/units.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { Services } from '../services.ts';
import { byRepair, type FolderInspection } from './fault.ts';
import { neededFiles } from './kept-files.ts';

/** Null for a file that is damaged, is no build, or has no symbols. */
async function readBuild({ blobs, analyst }: Services, hash: string): Promise<Build | null> {
  try {
    const module = { name: hash, bytes: blobs.get(hash) };
    const build = await analyst.call('keepBuild', { module, onlyWithSymbols: true });
    return { ...build, fileName: `recovered-${hash.slice(0, 8)}.${build.kind}` };
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    return null;
  }
}

export const inspectUnlistedBuilds: FolderInspection = async (services, fleet) => {
  const { blobs, symbols, symbolicator } = services;
  const listed = new Set(neededFiles(services, fleet).map(({ hash }) => hash));
  const found: Build[] = [];
  for (const hash of blobs.hashes().filter((each) => !listed.has(each))) {
    const build = await readBuild(services, hash);
    if (build && !symbols.get(build.id)) found.push(build);
  }
  if (found.length === 0) return [];
  const builds = plural(found.length, 'kept build');
  const repair = async (): Promise<string> => {
    for (const build of found) symbols.keep(build);
    await symbolicator.decodeEarlierCrashes();
    return `Listed ${builds} again.`;
  };
  const message = `The database does not list ${builds}, so no crash is decoded with that.`;
  return [{ subject: 'Symbols', message, fix: byRepair('lists what is kept'), isMinor: true, repair }];
};
