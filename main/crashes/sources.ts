import { statSync } from 'node:fs';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { SourceFile } from '../../shared/model/crashes.ts';
import type { Settings } from '../../shared/schemas.ts';
import { baseName, decodeText } from '../../shared/text.ts';
import type { Blobs } from '../store/blobs.ts';
import { readUserFile } from '../store/files.ts';
import { findRecordedFile, findRemappedFile } from '../symbols/nearby-files.ts';
import type { Symbols } from '../symbols/symbols.ts';
import { readBuildFile } from './kept-files.ts';
import type { Build } from './symbol-store.ts';

/** The build's own folder is searched too, and no other. */
export interface SourceQuery extends Pick<Settings, 'sourceFolders' | 'pathMaps'> {
  build: Build;
  /** The path as the build recorded it. */
  file: string;
}

/** The text that is surest to be what was compiled comes first: embedded, then given with the module, then on disk. */
export function findSource(
  { build, file, sourceFolders, pathMaps }: SourceQuery,
  symbols: Symbols,
  blobs: Blobs,
): SourceFile {
  const recorded = symbols.sourceFile(file);
  if (!recorded)
    throw new DockError('no-symbols', `${build.fileName} was not built from ${file}.`, 'Choose a file from its stack.');
  const given = Object.hasOwn(build.sources, baseName(file)) ? build.sources[baseName(file)] : undefined;
  const text = recorded.text ?? (given && decodeText(readBuildFile(blobs, build, given)));
  if (text !== undefined) return { path: null, text, newerThanBuild: false };
  const remapped = pathMaps.map((map) => findRemappedFile(file, map)).find(Boolean);
  const path = remapped ?? findRecordedFile(file, build.folder ? [build.folder, ...sourceFolders] : sourceFolders);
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
