import { chmodSync, copyFileSync, mkdirSync, rmSync } from 'node:fs';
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
      core: 'main/app/host/process.ts',
      'analysis-worker': 'main/app/analysis/worker.ts',
      simulator: 'main/simulator/process/main.ts',
      'simulator-worker': 'main/simulator/process/worker.ts',
    },
    outdir: DIST,
    // These run from folders that have no package.json to say that they are modules.
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    external: ['electron', 'serialport', 'usb', 'libsql', 'bufferutil', 'utf-8-validate'],
    // Bundled CommonJS packages still call `require` for Node's own modules.
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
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

export function resetDist() {
  rmSync(DIST, { recursive: true, force: true });
  mkdirSync(DIST);
  copyFileSync(join(ROOT, 'node_modules/gecko-profiler-demangle/index_bg.wasm'), join(DIST, 'demangle.wasm'));
}

export async function buildAll() {
  const [esbuild, vite] = await Promise.all([import('esbuild'), import('vite')]);
  resetDist();
  process.chdir(ROOT);
  await Promise.all([
    ...BUNDLES.map((options) => esbuild.build(options)),
    vite.build({ configFile: 'vite.config.ts' }),
  ]);
  chmodSync(join(DIST, 'cli.mjs'), 0o755);
}
