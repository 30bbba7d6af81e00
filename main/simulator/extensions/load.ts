/** Loads a user's JavaScript module, and says where in it anything goes wrong. */
import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { decodeAs } from '../../../shared/encodings.ts';
import { type DockError, faultAt, messageOf } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { isExampleExtension } from '../../../shared/model/simulation.ts';
import { decodeFile, detectEncoding, isAsciiButForComments, LINE_BREAK } from '../../../shared/text.ts';
import { readUserFile } from '../../store/files.ts';
import { productPath } from '../../store/paths.ts';
import { nodeEnvironment } from '../../system/environment.ts';
import { importUrl } from '../../system/import-url.ts';

export function extensionPath(name: string): string {
  return isExampleExtension(name) ? productPath('resources/examples/extensions', `${name}.mjs`) : name;
}

/** The innermost line of that file that the error passed through. */
export function lineIn(path: string, error: unknown): number | null {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const after = [pathToFileURL(path).href, path].map((name) => stack.split(`${name}:`)[1]).find(Boolean);
  return Number.parseInt(after ?? '', 10) || null;
}

export function extensionFault(path: string, line: number | null, error: unknown): DockError {
  const problem = messageOf(error).split('\n')[0]?.replace(/\.$/, '');
  return faultAt(path, line ?? 1, `The extension failed: ${problem}.`, 'Correct it. docs/extensions.md has the API.');
}

/** `import()` tells neither the line of a syntax error nor that of an import that is not found. */
function lineOfLoadError(text: string, error: unknown): number | null {
  const missingName = /(?:find (?:module|package)|specifier|export named) ['"](?:[^'"]*[\\/])?([^'"]+)/;
  const missing = missingName.exec(messageOf(error))?.[1];
  if (missing) {
    const index = text.split(LINE_BREAK).findIndex((line) => /\b(import|from)\b/.test(line) && line.includes(missing));
    return index < 0 ? null : index + 1;
  }
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], {
    input: text,
    windowsHide: true,
    env: nodeEnvironment(),
  });
  return Number(/^\[stdin\]:(\d+)/m.exec(String(stderr))?.[1]) || null;
}

const RELATIVE_IMPORT = /(?<=\b(?:from|import)\s{0,8}\(?)(['"])(\.\.?\/[^'"\n]+)\1/g;

/** A data URL is in no folder, so the files that it imports are named in full. */
function asDataUrl(text: string, href: string): string {
  const source = text.replace(RELATIVE_IMPORT, (_, _quote, relative) => JSON.stringify(new URL(relative, href)));
  return `data:text/javascript,${encodeURIComponent(`${source}\n//# sourceURL=${href}`)}`;
}

export async function importExtension(path: string): Promise<(device: unknown) => unknown> {
  const bytes = readUserFile(path, LIMITS.sourceBytes);
  const text = decodeFile(path, bytes);
  const { href } = pathToFileURL(path);
  // Node reads only UTF-8, and only from a file whose name it knows.
  const differsInComments = detectEncoding(bytes) === 'utf-8' && isAsciiButForComments(path, text);
  const isLoadable = (decodeAs('utf-8', bytes) === text || differsInComments) && /\.[cm]?js$/.test(path);
  const loaded = await importUrl(isLoadable ? href : asDataUrl(text, href)).catch((error) => {
    throw extensionFault(path, lineIn(path, error) ?? lineOfLoadError(text, error), error);
  });
  if (typeof loaded.default === 'function') return loaded.default as (device: unknown) => unknown;
  throw extensionFault(path, 1, 'its default export is not a function');
}
