/**
 * Compiles the example applets, and the tests' own. The results are committed, so this is needed only after a change.
 * C needs clang and wasm-ld with the wasm32 target: set CLANG and WASM_LD if they go by other names.
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';

const EXAMPLES = fileURLToPath(new URL('.', import.meta.url));
const ROOT = join(EXAMPLES, '../..');
const { CLANG = 'clang', WASM_LD = 'wasm-ld' } = process.env;

/** These two show what a module with no debug information looks like. */
const OPTIMISED = ['echo', 'ticker'];

function compileC(folder, name) {
  const run = (program, args) => execFileSync(program, args.flat(), { cwd: folder, stdio: 'inherit' });
  run(CLANG, [
    // A stock device refuses reference types, which clang 19 turns on unless told `mvp`.
    ['--target=wasm32', '-mcpu=mvp', '-ffreestanding', '-fno-builtin', '-nostdlib', '-nostdinc'],
    OPTIMISED.includes(name) ? ['-Oz'] : ['-O0', '-g'],
    [`-ffile-prefix-map=${folder.replace(/[\\/]$/, '')}=.`, '-fdebug-compilation-dir=.', '-c', `${name}.c`],
  ]);
  run(WASM_LD, [
    ['--no-entry', '-z', 'stack-size=4096', '--initial-memory=65536'],
    // With these two, a device puts the heap in the page's unused part, and checks the stack.
    ['--export=__heap_base', '--export=__data_end'],
    [`${name}.o`, '-o', `${name}.wasm`],
  ]);
  rmSync(join(folder, `${name}.o`));
  chmodSync(join(folder, `${name}.wasm`), 0o644);
}

function compileAssemblyScript(folder, name) {
  const compiler = join(ROOT, 'node_modules/assemblyscript/bin/asc.js');
  // The device allocates through the exported runtime, and its `abort` has other parameters than AssemblyScript's.
  const flags = ['--exportRuntime', '--use', 'abort=', '--debug', '--sourceMap'];
  execFileSync(process.execPath, [compiler, `${name}.ts`, '-o', `${name}.wasm`, ...flags], {
    cwd: folder,
    stdio: 'inherit',
  });
  // The map would hold the text of the compiler's whole library. The applet's own source lies beside it.
  const mapPath = join(folder, `${name}.wasm.map`);
  const { sourcesContent: _, sourceRoot: __, ...map } = JSON.parse(readFileSync(mapPath, 'utf8'));
  writeFileSync(mapPath, JSON.stringify(map));
}

for (const folder of [EXAMPLES, join(ROOT, 'test/fixtures/applets')]) {
  for (const { name, ext } of readdirSync(folder).map(parse)) {
    if (ext === '.c') compileC(folder, name);
    else if (ext === '.ts') compileAssemblyScript(folder, name);
  }
}
