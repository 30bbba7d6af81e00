/**
 * The `encoding` setting has a copy in a file of its own, because `run` and `symbolicate`
 * read users' files with no core, as do the core's threads and the simulator.
 */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { encodingNamed, type TextEncoding } from '../../shared/encodings.ts';
import { setTextPreferences, type TextPreferences } from '../../shared/text-reading.ts';
import { unwritable, writeAtomically } from './files.ts';
import { homeFolder } from './paths.ts';

function pathIn(home: string): string {
  return join(home, 'encoding.txt');
}

export function savedEncoding(home: string): TextEncoding | null {
  try {
    return encodingNamed(readFileSync(pathIn(home), 'utf8').trim());
  } catch {
    // Usually there is none. Either way, a file that needs it is then refused with a hint to set it.
    return null;
  }
}

export function saveEncoding(home: string, encoding: TextEncoding | null): void {
  const path = pathIn(home);
  if (encoding) {
    writeAtomically(path, `${encoding}\n`);
    return;
  }
  try {
    rmSync(path, { force: true });
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** From now on, this thread reads files by `WASMDOCK_ENCODING`, which `--encoding` sets, or else by the setting. */
export function followEncodingSetting(onInferred?: TextPreferences['onInferred']): void {
  const namedEncoding = (): TextEncoding | null =>
    encodingNamed(process.env.WASMDOCK_ENCODING ?? '') ?? savedEncoding(homeFolder());
  setTextPreferences({ namedEncoding, ...(onInferred && { onInferred }) });
}
