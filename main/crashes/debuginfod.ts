/** Asks the symbol servers that the user has named. All that they are told is a build id and, for a source, its path. */
import { concatBytes } from '../../shared/bytes.ts';
import { messageOf } from '../../shared/errors.ts';
import { checkSize } from '../../shared/limits.ts';

/** How long a server may be silent, before its answer or in the middle of it. */
const SILENCE_MS = 10_000;

export interface Lookup {
  /** Null if no server has it. */
  bytes: Uint8Array | null;
  /** What went wrong with the servers that neither gave it nor said that they lack it. */
  problems: string[];
}

/** The variable holds URLs with spaces between, and may hold other words. */
export function serversIn(list: string = ''): string[] {
  return list.split(/\s+/).filter((word) => /^https?:\/\//i.test(word));
}

async function download(url: string, limit: number): Promise<Uint8Array | null> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(new Error('it did not answer in time')), SILENCE_MS);
  try {
    const { ok, status, body } = await fetch(url, { signal: silence.signal });
    if (status === 404) return null;
    if (!ok || !body) throw new Error(`it answered with status ${status}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      checkSize('its answer', size, limit);
      chunks.push(chunk);
      timer.refresh();
    }
    return concatBytes(chunks);
  } finally {
    clearTimeout(timer);
    silence.abort();
  }
}

/** `route` is `debuginfo`, or `source` and the parts of a path. */
export async function lookUp(
  servers: readonly string[],
  buildId: string,
  route: string[],
  limit: number,
): Promise<Lookup> {
  const problems: string[] = [];
  const path = ['buildid', buildId, ...route].map(encodeURIComponent).join('/');
  for (const server of servers) {
    try {
      const bytes = await download(`${server.replace(/\/+$/, '')}/${path}`, limit);
      if (bytes) return { bytes, problems };
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? error);
      problems.push(
        `The symbol server ${server.replace(/\/\/[^/]*@/, '//')} failed: ${reason.replace(/\/\/[^/]*@/, '//').replace(/\.$/, '')}.`,
      );
    }
  }
  return { bytes: null, problems };
}
