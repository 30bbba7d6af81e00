/**
 * Builds what runs as a process or a thread. A program is `dist/NAME.cjs`, a copy of `main/system/launcher.ts`, and
 * its chunks in `dist/NAME/`, each with its bytecode. esbuild cuts the chunks at each `import()`.
 */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './shell.mjs';

export const DIST = join(ROOT, 'dist');

export const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  external: ['electron', 'serialport', '@serialport/bindings-cpp', 'usb', 'koffi', 'bufferutil', 'utf-8-validate'],
};

export const PROGRAMS = {
  wasmdock: 'main/cli/main.ts',
  core: 'main/core/host/process.ts',
  'analysis-worker': 'main/core/analysis/worker.ts',
  'log-worker': 'main/logs/worker.ts',
  simulator: 'main/simulator/process/main.ts',
  'simulator-worker': 'main/simulator/process/worker.ts',
};

/** Leaves Node's modules and a real `import()` to the launcher, which loads the former only when they are used. */
const launcherImports = {
  name: 'launcher-imports',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path, kind, importer }) => {
      const isOurs = kind === 'import-statement' && !importer.includes('node_modules', ROOT.length);
      // Commander needs it only for commands that are programs of their own, and we have none.
      const isUnused = importer.includes('commander', ROOT.length) && path === 'node:child_process';
      return isOurs || isUnused ? { path: `lazy:${path}`, external: true } : undefined;
    });
    build.onLoad({ filter: /system[\\/]import-url\.ts$/ }, () => ({
      contents: 'export const { importUrl } = import.meta;',
    }));
  },
};

/** esbuild splits only ES modules, and V8's cache is only for scripts. So each chunk becomes a CommonJS function. */
async function asFunction(esbuild, { path, text }) {
  const { code } = await esbuild.transform(text, {
    format: 'cjs',
    target: COMMON.target,
    // `import()` becomes `require`, which spares the start of Node's loader for ES modules too.
    supported: { 'dynamic-import': false },
    define: { 'import.meta': 'importMeta' },
  });
  // This copies a module's exports, and a lazy one has none yet.
  const [, copied] = /__toESM\d*\(require\("lazy:(.+?)"/.exec(code) ?? [];
  if (copied) throw new Error(`Import from ${copied} by name. A default or a namespace import cannot be lazy.`);
  // The launcher reads a chunk's exports once, when the chunk has run. This would set some of them later.
  if (/\b__esm\b/.test(code)) throw new Error(`${path} loads an ES module with require(). Use import.`);
  return { path, text: `(function (require, module, importMeta) { 'use strict'; ${code}})` };
}

async function buildProgram(esbuild, name) {
  const { outputFiles } = await esbuild.build({
    ...COMMON,
    entryPoints: { main: PROGRAMS[name] },
    outdir: join(DIST, name),
    format: 'esm',
    splitting: true,
    write: false,
    plugins: [launcherImports],
  });
  await esbuild.build({
    ...COMMON,
    entryPoints: ['main/system/launcher.ts'],
    outfile: join(DIST, `${name}.cjs`),
    format: 'cjs',
    define: { PROGRAM_NAME: JSON.stringify(name) },
    banner: { js: '#!/usr/bin/env node' },
  });
  return Promise.all(outputFiles.map((chunk) => asFunction(esbuild, chunk)));
}

export async function buildPrograms() {
  const esbuild = await import('esbuild');
  const names = Object.keys(PROGRAMS);
  const chunks = (await Promise.all(names.map((name) => buildProgram(esbuild, name)))).flat();
  const folders = names.map((name) => join(DIST, name));
  // V8 checks only the length of the source that a cache was made for, so no old cache may stay.
  for (const folder of folders) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
  }
  const buildId = createHash('sha256');
  for (const { path, text } of chunks) {
    writeFileSync(path, text);
    buildId.update(text);
  }
  writeFileSync(join(DIST, 'build-id'), buildId.digest('hex'));
  execFileSync(process.execPath, [join(ROOT, 'scripts/lib/code-cache.mjs'), ...folders], { stdio: 'inherit' });
  chmodSync(join(DIST, 'wasmdock.cjs'), 0o755);
}
