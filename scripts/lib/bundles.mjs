import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildPrograms, COMMON, DIST } from './programs.mjs';
import { ROOT } from './shell.mjs';

/** esbuild's options for a file that Node or Electron loads as an ES module. */
export const ES_MODULE = {
  ...COMMON,
  format: 'esm',
  // Bundled CommonJS packages still call `require` for Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
};

/** esbuild's options for the desktop app's own files. */
const DESKTOP_BUNDLES = [
  { ...ES_MODULE, entryPoints: ['main/desktop/main.ts'], outfile: join(DIST, 'desktop.mjs') },
  // A sandboxed preload script cannot be a module.
  {
    ...COMMON,
    entryPoints: ['preload/bridge.ts'],
    outfile: join(DIST, 'preload.cjs'),
    format: 'cjs',
  },
];

/** Compiling takes seconds, so the result is cached under the hash of its sources. */
function compileDwarfEngine() {
  const folder = join(ROOT, 'main/symbols/dwarf/engine');
  const flags = [
    '-O3',
    '--runtime',
    'stub',
    '--importMemory',
    '--use',
    'abort=',
    '--noAssert',
    '--uncheckedBehavior',
    'always',
  ];
  const sources = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
  const cached = join(
    ROOT,
    'node_modules/.cache',
    `dwarf-${createHash('sha256')
      .update([...flags, ...sources].join())
      .digest('hex')}.wasm`,
  );
  const compiler = join(ROOT, 'node_modules/assemblyscript/bin/asc.js');
  if (!existsSync(cached))
    execFileSync(process.execPath, [compiler, 'index.ts', ...flags, '-o', cached], { cwd: folder, stdio: 'inherit' });
  return cached;
}

function resetDist() {
  rmSync(DIST, { recursive: true, force: true });
  mkdirSync(DIST);
  copyFileSync(join(ROOT, 'node_modules/gecko-profiler-demangle/index_bg.wasm'), join(DIST, 'demangle.wasm'));
  copyFileSync(compileDwarfEngine(), join(DIST, 'dwarf.wasm'));
}

export async function buildAll() {
  const [esbuild, vite] = await Promise.all([import('esbuild'), import('vite')]);
  resetDist();
  process.chdir(ROOT);
  await Promise.all([
    buildPrograms(),
    ...DESKTOP_BUNDLES.map((options) => esbuild.build(options)),
    vite.build({ configFile: 'vite.config.ts' }),
  ]);
}
