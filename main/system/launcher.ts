/**
 * Starts a program of `dist/`, from the bytecode that V8 compiled for it at build time. Every process and thread begins
 * here: `scripts/lib/programs.mjs` makes a copy of this file for each, and a folder of its chunks.
 */
import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { Script } from 'node:vm';

/** The build fills it in. */
declare const PROGRAM_NAME: string;

/** The build puts this before the names of Node's own modules. */
const LAZY_PREFIX = 'lazy:';

/** What the build makes of `import.meta`. */
interface Meta {
  url: string;
  importUrl(url: string): Promise<unknown>;
}

/** The function that the build wraps each chunk in. */
type Chunk = (load: (name: string) => unknown, module: { exports: object }, meta: Meta) => void;

const meta: Meta = {
  get url(): string {
    return require('node:url').pathToFileURL(__filename).href;
  },
  importUrl: (url) => import(url),
};

const loaded = new Map<string, unknown>();

/** Stands for a module, and loads it when an export is first used. `node:crypto` alone takes several milliseconds. */
function lazyModule(name: string): object {
  const exports = {};
  const loadExport = (_: object, key: PropertyKey): unknown => {
    const value = require(name)[key];
    // Later uses find it here, and never reach the proxy.
    Object.defineProperty(exports, key, { value });
    return value;
  };
  return Object.setPrototypeOf(exports, new Proxy({}, { get: loadExport }));
}

function readCodeCache(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    // The cache only saves time.
    return undefined;
  }
}

function runChunk(name: string): object {
  const filename = [__dirname, PROGRAM_NAME, name].join(sep);
  // V8 ignores a cache from another version of itself, as under Electron, and compiles the source.
  const cachedData = readCodeCache(`${filename}.cache`);
  const chunk: Chunk = new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext();
  const module = { exports: {} };
  chunk(load, module, meta);
  // esbuild exports through getters, which would slow each call from one chunk to another.
  return Object.defineProperty({ ...module.exports }, '__esModule', { value: true });
}

/** The chunks' `require`. */
function load(name: string): unknown {
  const isChunk = name.startsWith('./');
  if (!isChunk && !name.startsWith(LAZY_PREFIX)) return require(name);
  if (!loaded.has(name))
    loaded.set(name, isChunk ? runChunk(name.slice(2)) : lazyModule(name.slice(LAZY_PREFIX.length)));
  return loaded.get(name);
}

load('./main.js');
