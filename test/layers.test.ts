import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from './support/files.ts';

/** Top to bottom. A folder imports from itself, from rows below its own, and from `shared/`. */
const LAYERS = [
  ['cli'],
  ['desktop', 'web'],
  ['core'],
  ['scenarios', 'projects'],
  ['platforms'],
  ['devices', 'simulator', 'firmware', 'logs', 'crashes'],
  ['analysis'],
  ['protocols', 'images', 'symbols'],
  ['transports', 'wasm', 'store'],
  ['system'],
];

const rowOf = (path: string) => LAYERS.findIndex((row) => row.includes(path.split('/')[1]));
/** Each protocol is a folder of its own. */
const folderOf = (path: string) => path.split('/', path.startsWith('main/protocols/') ? 3 : 2).join('/');

function objection(file: string, target: string) {
  const top = file.split('/')[0];
  if (target === 'electron')
    return top === 'preload' || file.startsWith('main/desktop/') ? null : 'only the shell imports Electron';
  if (target === '@photostructure/sqlite')
    return /^main\/(store|system)\//.test(file) ? null : 'only the store uses SQLite';
  if (target.startsWith('node:')) return top === 'main' ? null : 'only main/ has Node';
  const targetTop = /^(main|renderer|preload)\//.exec(target)?.[1];
  if (!targetTop) return null;
  if (targetTop !== top) return `${top}/ reaches ${targetTop}/ only through shared/`;
  return top !== 'main' || folderOf(file) === folderOf(target) || rowOf(target) > rowOf(file)
    ? null
    : 'not from a lower layer';
}

const SOURCES = ['main', 'renderer', 'preload', 'shared'].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => join(top, name).replaceAll(sep, '/')),
);

function importsOf(file: string) {
  const specifiers = readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:\bfrom |\bimport ?\(?\s*)'([^']+)'/g);
  return [...specifiers].map(([, name]) =>
    name.startsWith('.') ? relative(ROOT, resolve(ROOT, dirname(file), name)).replaceAll(sep, '/') : name,
  );
}

/** One circle of imports for each knot in the graph, types and lazy imports included. */
function circlesIn(graph: Map<string, string[]>) {
  const done = new Set<string>();
  const circles: string[] = [];
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    done.add(file);
    for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

describe('imports', () => {
  it('go in no circle', () => {
    expect(circlesIn(new Map(SOURCES.map((file) => [file, importsOf(file)])))).toEqual([]);
  });

  it('would be stopped from going in one', () => {
    const graph = new Map(Object.entries({ a: ['b', 'c'], b: ['c'], c: ['d'], d: ['b'] }));
    expect(circlesIn(graph)).toEqual(['b > c > d > b']);
  });
});

it('has the database opened only by the core, and by its repair', () => {
  const opens = (file: string) => /new Database\(|Database\.open\(/.test(readFileSync(join(ROOT, file), 'utf8'));
  expect(SOURCES.filter(opens).sort()).toEqual([
    'main/core/services.ts',
    'main/store/database.ts',
    'main/store/salvage/rebuild.ts',
  ]);
});

describe('the layers', () => {
  it('give every folder of main/ a row', () => {
    expect(SOURCES.filter((file) => file.startsWith('main/') && rowOf(file) < 0)).toEqual([]);
  });

  it('are kept by every import', () => {
    const imports = SOURCES.flatMap((file) =>
      importsOf(file).map((target) => ({ file, target, why: objection(file, target) })),
    );
    expect(imports).toContainEqual({ file: 'main/core/core.ts', target: 'main/core/fleet.ts', why: null });
    expect(imports.filter(({ why }) => why)).toEqual([]);
  });

  it.each([
    ['main/devices/a.ts', 'main/simulator/b.ts'],
    ['main/store/a.ts', 'main/core/b.ts'],
    ['main/protocols/wamr/a.ts', 'main/protocols/smp/b.ts'],
    ['main/cli/a.ts', 'electron'],
    ['main/logs/a.ts', '@photostructure/sqlite'],
    ['shared/a.ts', 'node:fs'],
    ['renderer/a.ts', 'main/core/b.ts'],
  ])('would stop %s importing %s', (file, target) => {
    expect(objection(file, target)).not.toBeNull();
  });
});
