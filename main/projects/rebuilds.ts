/** Notices when a build has finished writing its files. It polls, which works on every file system and through renames. */
import { statSync } from 'node:fs';
import { sleep } from '../../shared/async.ts';
import { holdersOf } from '../system/holders.ts';

const POLL_MS = 100;
/** A build's steps, such as the linker and then `wasm-opt`, usually follow each other sooner than this. */
const QUIET_POLLS = 3;

export interface Rebuild {
  /** Whether the files have been written again since. */
  isStale(): boolean;
}

function stampOf(path: string): string {
  try {
    const { size, mtimeNs, ino } = statSync(path, { bigint: true });
    return size > 0 ? `${size} ${mtimeNs} ${ino}` : '';
  } catch {
    // A build may remove it first.
    return '';
  }
}

/** Yields for the files as they are, and then after each change, once they are there, at rest and open for no writer. */
export async function* rebuildsOf(paths: readonly string[], signal: AbortSignal): AsyncGenerator<Rebuild> {
  const stamp = (): string => [...paths, ...paths.map((path) => `${path}.map`)].map(stampOf).join();
  const isWritten = async (): Promise<boolean> =>
    (await Promise.all(paths.map(holdersOf))).flat().some(({ isWriting }) => isWriting);
  let taken = '';
  let seen = '';
  let quietPolls = 0;
  for (; !signal.aborted; await sleep(POLL_MS, signal)) {
    const now = stamp();
    quietPolls = now === seen ? quietPolls + 1 : 0;
    seen = now;
    if (now === taken || quietPolls < QUIET_POLLS || !paths.every(stampOf)) continue;
    if (await isWritten()) {
      quietPolls = 0;
      continue;
    }
    taken = now;
    yield { isStale: () => stamp() !== now };
  }
}
