import { DockError } from './errors.ts';
import type { Settings } from './schemas.ts';

type PathMap = Settings['pathMaps'][number];

export function parsePathMap(text: string): PathMap {
  const [, from, to] = /^(.+?)=(.+)$/s.exec(text) ?? [];
  if (!from || !to)
    throw new DockError('bad-usage', `"${text}" is not FROM=TO.`, 'Write it as in /builds/app=/home/you/app.');
  return { from, to };
}

export function formatPathMap({ from, to }: PathMap): string {
  return `${from}=${to}`;
}
