import { statSync } from 'node:fs';

/** Tells one file from another that has taken its name, as long as the first is open. Null if there is none. */
export function identityOf(path: string): string | null {
  try {
    // On Windows, a file's number does not fit a double.
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return null;
  }
}
