import { statSync } from 'node:fs';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { SourceFile } from '../../shared/model/crashes.ts';
import { baseName, decodeText } from '../../shared/text.ts';
import type { Blobs } from '../store/blobs.ts';
import { readUserFile } from '../store/files.ts';
import { findRecordedFile } from '../symbols/nearby-files.ts';
import type { SymbolFile } from '../symbols/symbol-file.ts';
import type { Build } from './symbol-store.ts';

export interface SourceQuery {
  build: Build;
  /** The path as the build recorded it. */
  file: string;
  /** Those that the user chose. The build's own folder is searched too, and no other. */
  folders: string[];
}

/** The text that is surest to be what was compiled comes first: embedded, then given with the module, then on disk. */
export function findSource({ build, file, folders }: SourceQuery, symbols: SymbolFile, blobs: Blobs): SourceFile {
  const recorded = symbols.sourceFile(file);
  if (!recorded)
    throw new DockError('not-found', `${build.fileName} was not built from ${file}.`, 'Choose a file from its stack.');
  const given = Object.hasOwn(build.sources, baseName(file)) ? build.sources[baseName(file)] : undefined;
  const text = recorded.text ?? (given && decodeText(blobs.get(given)));
  if (text !== undefined) return { path: null, text, newerThanBuild: false };
  const path = findRecordedFile(file, build.folder ? [build.folder, ...folders] : folders);
  if (!path) {
    const hint = 'Add the folder that holds it with `wasmdock sources add FOLDER`.';
    throw new DockError('not-found', `${baseName(file)} is not beside the module or in any source folder.`, hint);
  }
  return {
    path,
    text: decodeText(readUserFile(path, LIMITS.sourceBytes)),
    newerThanBuild: statSync(path).mtimeMs > build.keptAt,
  };
}
