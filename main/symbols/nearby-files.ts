/** Paths inside debug information are untrusted: they open nothing outside the folders that they are allowed. */
import { realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { LIMITS } from '../../shared/limits.ts';
import { baseName } from '../../shared/text.ts';
import { readUserFile } from '../store/files.ts';
import { WasmModule } from '../wasm/module.ts';
import { Reader } from '../wasm/reader.ts';
import { Damage } from './damage.ts';
import type { ElfFile } from './elf/elf-file.ts';

function partsOf(path: string): string[] {
  return path.split(/[\\/]/).filter((part) => part && part !== '.');
}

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

/** Looks in `to` for a recorded path that starts with `from`. Slashes of either kind, and letter case, do not matter. */
export function findRemappedFile(recorded: string, { from, to }: { from: string; to: string }): string | null {
  const parts = partsOf(recorded);
  const prefix = partsOf(from);
  const matches = prefix.every((part, index) => part.toLowerCase() === parts[index]?.toLowerCase());
  return matches ? fileWithin(to, parts.slice(prefix.length)) : null;
}

/** Finds a file that was recorded on another machine, or from another folder: the longest tail of its path wins. */
export function findRecordedFile(recorded: string, folders: readonly string[]): string | null {
  const parts = partsOf(recorded);
  for (let dropped = 0; dropped < parts.length; dropped++) {
    for (const folder of folders) {
      const path = fileWithin(folder, parts.slice(dropped));
      if (path) return path;
    }
  }
  return null;
}

export interface NearbySearch {
  fileName: string;
  folder: string | null;
  /** Files that came along with the module. */
  companions?: readonly { name: string; bytes: Uint8Array }[] | undefined;
}

function findNearby(names: string[], { folder, companions = [] }: NearbySearch): Uint8Array | null {
  for (const name of names) {
    const given = companions.find((companion) => companion.name === baseName(name));
    if (given) return given.bytes;
    const path = folder && findRecordedFile(name, [folder]);
    if (path) return readUserFile(path, LIMITS.moduleBytes);
  }
  return null;
}

function urlIn(module: WasmModule, sectionName: string): string[] {
  const section = module.custom(sectionName);
  const url = section && new Damage().salvage(() => new Reader(section).name());
  return url ? [url] : [];
}

/** The map that a module holds inline or names; else `NAME.wasm.map`. A URL is never fetched. */
export function findSourceMap(module: WasmModule, search: NearbySearch): Uint8Array | null {
  const named = urlIn(module, 'sourceMappingURL');
  const inline = /^data:[^,]*;base64,(.*)$/s.exec(named[0] ?? '')?.[1];
  return inline ? Buffer.from(inline, 'base64') : findNearby([...named, `${search.fileName}.map`], search);
}

/** The file that a build names as holding its DWARF. */
export function findDebugFile(build: WasmModule | ElfFile, search: NearbySearch): Uint8Array | null {
  if (build instanceof WasmModule)
    return build.custom('.debug_info') ? null : findNearby(urlIn(build, 'external_debug_info'), search);
  const name =
    !build.has('.debug_info') && new Damage().salvage(() => new Reader(build.section('.gnu_debuglink')).cString());
  return name ? findNearby([name], search) : null;
}
