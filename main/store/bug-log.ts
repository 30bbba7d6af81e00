/** `core.log`, to which each of wasmdock's processes and threads writes its own bugs. */
import { appendFileSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { version } from '../../package.json';
import { onBug } from '../../shared/errors.ts';
import { homeFolder, layoutOf } from './paths.ts';

const MAX_BYTES = 1024 * 1024;
const CAUSES_SHOWN = 5;

/** Whole lines. It is empty if the log cannot be read. */
export function tailOfBugLog(home: string, length: number): string {
  try {
    const text = readFileSync(layoutOf(home).coreLog, 'utf8');
    return text.length > length ? text.slice(text.indexOf('\n', text.length - length) + 1) : text;
  } catch {
    return '';
  }
}

/** `place` says where it happened. Returns the log's path, or null if that cannot be written. */
export function writeBug(home: string, place: string, details: string): string | null {
  const path = layoutOf(home).coreLog;
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    // The file is cut in place, because it is also the core's standard error.
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    if (size > MAX_BYTES) writeFileSync(path, tailOfBugLog(home, MAX_BYTES / 2));
    appendFileSync(path, `${new Date().toISOString()} wasmdock ${version}, in ${place}: ${details}\n`);
    return path;
  } catch {
    return null;
  }
}

/** From now on, this thread's bugs are written down. `role` is what it is, as in `the core`. */
export function logBugsOf(role: string, home?: string): void {
  let last: { details: string; path: string | null } | undefined;
  onBug((error, operation) => {
    const details = inspect(error, { depth: CAUSES_SHOWN });
    // A link that reconnects every second would meet the same bug each time.
    if (details === last?.details) return last.path;
    const path = writeBug(home ?? homeFolder(), operation ? `${role} (${operation})` : role, details);
    if (!path || process.env.WASMDOCK_DEBUG) console.error(details);
    last = { details, path };
    return path;
  });
}
