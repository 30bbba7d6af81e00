/**
 * `node code-cache.mjs FOLDER...` saves the bytecode of each chunk beside it, for `main/system/launcher.ts`. It is a
 * process of its own, because V8 takes a cache only under the flags that it was made with.
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const chunks = process.argv.slice(2).flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
for (const filename of chunks) {
  // V8 would otherwise leave each function until its first call.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(filename, 'utf8'), { filename });
  setFlagsFromString('--lazy');
  writeFileSync(`${filename}.cache`, script.createCachedData());
}
