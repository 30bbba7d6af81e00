import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './shell.mjs';

const DIST = join(ROOT, 'dist');
const COMMON = { absWorkingDir: ROOT, bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

/** esbuild's options for everything but the interface. */
export const BUNDLES = [
  {
    ...COMMON,
    entryPoints: {
      cli: 'main/cli/main.ts',
      desktop: 'main/desktop/main.ts',
      core: 'main/core/host/process.ts',
      'analysis-worker': 'main/core/analysis/worker.ts',
      'log-worker': 'main/logs/worker.ts',
      simulator: 'main/simulator/process/main.ts',
      'simulator-worker': 'main/simulator/process/worker.ts',
    },
    outdir: DIST,
    // These run from folders that have no package.json to say that they are modules.
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    external: ['electron', 'serialport', '@serialport/bindings-cpp', 'usb', 'koffi', 'bufferutil', 'utf-8-validate'],
    // Bundled CommonJS packages still call `require` for Node's own modules.
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
  },
  { ...COMMON, entryPoints: ['main/cli/start.ts'], outfile: join(DIST, 'wasmdock.cjs'), format: 'cjs' },
  // One function, for `start.ts` to compile from a cache. It loads Node's modules only as it uses them.
  {
    ...COMMON,
    entryPoints: ['main/cli/quick-symbolicate.ts'],
    outfile: join(DIST, 'quick-symbolicate.js'),
    format: 'cjs',
    minify: true,
    define: { 'import.meta.url': 'bundleUrl' },
    banner: {
      js: `((load, filename, module = {}) => {
const require = (name) => new Proxy({}, { get: (_, key) => load(name)[key] });
const bundleUrl = load('node:url').pathToFileURL(filename).href; {`,
    },
    footer: { js: '} return module.exports.symbolicateQuickly; })' },
  },
  // A sandboxed preload script cannot be a module.
  {
    ...COMMON,
    entryPoints: ['preload/bridge.ts'],
    outfile: join(DIST, 'preload.cjs'),
    format: 'cjs',
    external: ['electron'],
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
    ...BUNDLES.map((options) => esbuild.build(options)),
    vite.build({ configFile: 'vite.config.ts' }),
  ]);
  execFileSync(process.execPath, [join(ROOT, 'scripts/lib/warm-cache.mjs')], { stdio: 'inherit' });
  chmodSync(join(DIST, 'wasmdock.cjs'), 0o755);
}
