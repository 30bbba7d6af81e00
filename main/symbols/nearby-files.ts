/** Paths inside debug information are untrusted: they open nothing outside the folders that they are allowed. */
import { realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { LIMITS } from '../../shared/limits.ts';
import { baseName } from '../../shared/text.ts';
import { readUserFile } from '../store/files.ts';
import type { WasmModule } from '../wasm/module.ts';
import { Reader } from '../wasm/reader.ts';

/** The real path of a regular file below `folder`. Null if there is none, or if a link leads out of the folder. */
function fileWithin(folder: string, parts: readonly string[]): string | null {
  try {
    const root = realpathSync(folder);
    const path = realpathSync(join(root, ...parts));
    const route = relative(root, path);
    return route.split(sep)[0] !== '..' && !isAbsolute(route) && statSync(path).isFile() ? path : null;
  } catch {
    return null;
  }
}

/** Finds a file that was recorded on another machine, or from another folder: the longest tail of its path wins. */
export function findRecordedFile(recorded: string, folders: readonly string[]): string | null {
  const parts = recorded.split(/[\\/]/).filter((part) => part && part !== '.');
  for (let dropped = 0; dropped < parts.length; dropped++) {
    for (const folder of folders) {
      const path = fileWithin(folder, parts.slice(dropped));
      if (path) return path;
    }
  }
  return null;
}

export interface MapSearch {
  fileName: string;
  folder: string | null;
  /** Files that came along with the module. */
  companions?: readonly { name: string; bytes: Uint8Array }[] | undefined;
}

/** The map that a module holds inline or names; else `NAME.wasm.map`. A URL is never fetched. */
export function findSourceMap(module: WasmModule, { fileName, folder, companions = [] }: MapSearch): Uint8Array | null {
  const section = module.custom('sourceMappingURL');
  const url = section ? new Reader(section).name() : null;
  const inline = url && /^data:[^,]*;base64,(.*)$/s.exec(url)?.[1];
  if (inline) return Buffer.from(inline, 'base64');
  for (const name of url ? [url, `${fileName}.map`] : [`${fileName}.map`]) {
    const given = companions.find((companion) => companion.name === baseName(name));
    if (given) return given.bytes;
    const path = folder && findRecordedFile(name, [folder]);
    if (path) return readUserFile(path, LIMITS.moduleBytes);
  }
  return null;
}
