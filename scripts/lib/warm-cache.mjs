/** Decodes one trace with the quick bundle, and saves the code that V8 compiled for it. It needs a process of its own. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { ROOT } from './shell.mjs';

const [filename, trace] = ['quick-symbolicate.js', 'sample.txt'].map((name) => join(ROOT, 'dist', name));
writeFileSync(trace, '#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\n\nException: unreachable\n');
const script = new Script(readFileSync(filename, 'latin1'), { filename });
const symbolicate = script.runInThisContext()(createRequire(filename), filename);
await symbolicate({ module: join(ROOT, 'resources/examples/crasher.wasm'), trace, json: false, isShort: true });
writeFileSync(`${filename}.cache`, script.createCachedData());
rmSync(trace);
