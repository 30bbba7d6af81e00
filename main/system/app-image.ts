/**
 * An AppImage's files are a mount, which ends with the last process that holds a pipe of its runtime. Node's children
 * do not inherit that pipe, so a child that outlives its parent would lose its own files.
 * See `keepalive_pipe` in https://github.com/AppImage/type2-runtime/blob/caf24f9f7120/src/runtime/runtime.c
 */
import { existsSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { realPath } from './real-path.ts';

export interface CommandLine {
  program: string;
  args: string[];
}

/** Null outside a mounted AppImage. The variables may also be another AppImage's, such as an editor's. */
function placeInAppImage(script: string): { image: string; inside: string } | null {
  const { APPIMAGE, APPDIR } = process.env;
  if (!APPIMAGE || !APPDIR || !basename(APPDIR).startsWith('.mount_') || !existsSync(APPIMAGE)) return null;
  const inside = relative(realPath(APPDIR), script);
  return inside.startsWith('..') ? null : { image: APPIMAGE, inside };
}

/** Runs a script so that it can outlive this process: in an AppImage, from a mount of its own. */
export function lastingCommand(script: string, args: string[]): CommandLine {
  const place = placeInAppImage(script);
  if (!place) return { program: process.execPath, args: [script, ...args] };
  const path = `require('node:path').join(process.env.APPDIR, ${JSON.stringify(place.inside)})`;
  const loader = `import(require('node:url').pathToFileURL(${path}).href)`;
  // electron-builder 26.18.1's AppRun may put --no-sandbox first, where Node refuses it, unless it is among the
  // arguments already. Here it takes the place of the script's name, so the script finds `args` where it expects them.
  return { program: place.image, args: ['--eval', loader, '--', '--no-sandbox', ...args] };
}
