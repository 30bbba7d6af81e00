/** The files that a kept build consists of, and where good copies of them may still be. */
import { join } from 'node:path';
import { type Blobs, type Spare, spareAt } from '../store/blobs.ts';
import type { Build } from './symbol-store.ts';

export interface KeptFile {
  hash: string;
  /** What the user knows it by. */
  name: string;
  spares: Spare[];
}

/** Only a file with the right hash is taken, so a guess at its place does no harm. */
function keptFile({ folder }: Build, hash: string, name: string): KeptFile {
  return { hash, name, spares: folder ? [spareAt(join(folder, name))] : [] };
}

export function filesOfBuild(build: Build): KeptFile[] {
  const { id, fileName, sourceMap, debugFile, sources } = build;
  return [
    keptFile(build, id, fileName),
    ...(sourceMap ? [keptFile(build, sourceMap, `${fileName}.map`)] : []),
    ...(debugFile ? [keptFile(build, debugFile, `${fileName}.debug`)] : []),
    ...Object.entries(sources).map(([name, hash]) => keptFile(build, hash, name)),
  ];
}

/** Reads one of a build's files, and heals it from the build's own folder if need be. */
export function readBuildFile(blobs: Blobs, build: Build, hash: string): Uint8Array {
  const file = filesOfBuild(build).find((each) => each.hash === hash);
  return blobs.get(hash, file?.name, file?.spares);
}
