import { sleep } from '../../shared/async.ts';
import { concatBytes, NO_BYTES } from '../../shared/bytes.ts';

const LINE_FEED = 0x0a;
const PAUSE_MS = 50;

/** Whether the next chunk is slow to come. */
async function pauses(next: Promise<unknown>): Promise<boolean> {
  const arrived = new AbortController();
  const stopWaiting = (): void => arrived.abort();
  next.then(stopWaiting, stopWaiting);
  await sleep(PAUSE_MS, arrived.signal);
  return !arrived.signal.aborted;
}

/**
 * Ends each chunk at a line's end, unless the writer pauses inside a line. The core ends a line after a silence, and
 * must not take the time that this command spends printing, or waiting for its reader, for one.
 */
export async function* inWholeLines(chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  let rest = NO_BYTES;
  for (;;) {
    const next = chunks.next();
    if (rest.length > 0 && (await pauses(next))) {
      yield rest;
      rest = NO_BYTES;
    }
    const { done, value } = await next;
    if (done) break;
    const wholeLength = value.lastIndexOf(LINE_FEED) + 1 || value.length;
    yield concatBytes([rest, value.subarray(0, wholeLength)]);
    rest = value.subarray(wholeLength);
  }
  if (rest.length > 0) yield rest;
}
