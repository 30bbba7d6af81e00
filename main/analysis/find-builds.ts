import { closeSync, type Dirent, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { startsWith } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { isElf } from '../symbols/elf/elf-file.ts';
import { WASM_MAGIC } from '../wasm/sections.ts';

const MAX_FILES = 200_000;
/** Zephyr links twice before the real thing, at other addresses. Cargo's `deps` holds copies. */
const NOT_FINAL = /^(\..*|node_modules|CMakeFiles|incremental|deps|zephyr_pre\d\.elf|.*\.(o|obj|so|a|rlib))$/i;
/** What a folder's compilers and build scripts are for: x86 and x86-64. */
const HOST_MACHINES = [3, 62];

function isBuild(path: string): boolean {
  const head = Buffer.alloc(20);
  try {
    const file = openSync(path, 'r');
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
  return (
    startsWith(head, WASM_MAGIC) ||
    (isElf(head) && (/\.(elf|debug|axf)$/i.test(path) || !HOST_MACHINES.includes(head.readUInt16LE(18))))
  );
}

/** The modules and firmware in a build folder, known by their first bytes. Links are not followed. */
export function findBuilds(root: string): string[] {
  const folders: string[] = [root];
  const builds: string[] = [];
  let seen = 0;
  for (const folder of folders) {
    let entries: Dirent[] = [];
    try {
      entries = readdirSync(folder, { withFileTypes: true });
    } catch {
      // One folder that cannot be read should not hide the builds in the others.
    }
    for (const entry of entries.filter(({ name }) => !NOT_FINAL.test(name))) {
      if (++seen > MAX_FILES)
        throw new DockError(
          'too-large',
          `${root} holds more than ${MAX_FILES} files.`,
          'Name the build folder itself.',
        );
      const path = join(folder, entry.name);
      if (entry.isDirectory()) folders.push(path);
      else if (entry.isFile() && isBuild(path)) builds.push(path);
    }
  }
  return builds;
}
