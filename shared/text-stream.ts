/** Reads a log or a trace as a stream: unpacked, and as UTF-8. */
import { isGzip, mayStartArchive, refuseArchive } from './archives.ts';
import { concatBytes, NO_BYTES, startsWith, toUtf8 } from './bytes.ts';
import { decoderFor, extendsAscii, type TextEncoding } from './encodings.ts';
import type { GzipFault } from './gzip.ts';
import { LegacyLines } from './legacy-lines.ts';
import { checkSize } from './limits.ts';
import { hasNarrowLine, hasWideText, mixedEncodingAdvice } from './mixed-encodings.ts';
import { type Advice, declaredEncoding, detectEncoding, textPreferences, UTF8_MARK } from './text-reading.ts';

export type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface StreamOptions {
  /** What messages call it. */
  name?: string;
  /** A pipe whose writer may pause, so that what has come must be passed on at once. */
  isLive?: boolean;
  /** Whether lines in a code page stay as they are, for a hex dump. */
  keepsBytes?: boolean;
  /** The most bytes that it may have, packed or unpacked. */
  limit?: number;
  /** Told of what was lost, or was inferred. */
  onAdvice?(advice: Advice): void;
}

/** Enough for a tar header. */
const HEAD_BYTES = 512;

/** A live pipe depends on this being soon. Only a NUL, or the start of a mark or of an archive, leaves it open. */
function showsItsKind(head: Uint8Array): boolean {
  if (isGzip(head)) return true;
  if (mayStartArchive(head)) return false;
  if (head.length < 4 && (head.length < 2 || (head[0] as number) >= 0xef)) return false;
  return head.length >= HEAD_BYTES || !head.includes(0) || (head.length >= 4 && head.includes(0x0a));
}

async function* limited(source: ByteSource, name: string, limit: number): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    checkSize(name, size, limit);
    yield chunk;
  }
}

interface Opened {
  head: Uint8Array;
  /** From the head on. */
  chunks: AsyncGenerator<Uint8Array>;
  /** Lets go of the source, whether or not `chunks` was begun. */
  close(): Promise<unknown>;
}

async function open(source: AsyncGenerator<Uint8Array>, isLive: boolean): Promise<Opened> {
  let head = NO_BYTES;
  while (isLive ? !showsItsKind(head) : head.length < HEAD_BYTES) {
    const { done, value } = await source.next();
    if (done) break;
    head = head.length > 0 ? concatBytes([head, value]) : value;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* source;
  }
  return { head, chunks: chunks(), close: () => source.return(undefined) };
}

const GZIP_FAULTS: Record<GzipFault, string> = {
  'cut off': 'is a gzip file that is cut off, so it ends early, perhaps in the middle of a line.',
  damaged: 'is a damaged gzip file, so some of its lines are missing or wrong.',
  'followed by other data': 'has other data after its gzip data, which was not read.',
};

function wideEncodingOf(head: Uint8Array): TextEncoding | null {
  const detected = detectEncoding(head);
  if (detected !== 'utf-8') return detected;
  const named = head.includes(0) && !startsWith(head, UTF8_MARK) ? textPreferences().namedEncoding() : null;
  return named && !extendsAscii(named) ? named : null;
}

/** Passes the chunks on, and advises once if one of them is in the other kind of encoding. */
async function* warnedOf(
  isOther: (chunk: Uint8Array) => boolean,
  chunks: AsyncIterable<Uint8Array>,
  { name, onAdvice }: Required<StreamOptions>,
): AsyncGenerator<Uint8Array> {
  let isMixed = false;
  for await (const chunk of chunks) {
    if (!isMixed && isOther(chunk)) {
      isMixed = true;
      onAdvice(mixedEncodingAdvice(name));
    }
    yield chunk;
  }
}

async function* decoded({ head, chunks }: Opened, options: Required<StreamOptions>): AsyncGenerator<Uint8Array> {
  refuseArchive(options.name, head);
  const wide = wideEncodingOf(head);
  if (wide) {
    const decoder = decoderFor(wide);
    // Files that were joined each keep their mark.
    for await (const chunk of warnedOf(hasNarrowLine, chunks, options))
      yield toUtf8(decoder.push(chunk).replaceAll('\ufeff', ''));
    yield toUtf8(decoder.end());
    return;
  }
  const isMarked = startsWith(head, UTF8_MARK);
  const statedEncoding = (): TextEncoding | null => {
    const stated = declaredEncoding(head) ?? textPreferences().namedEncoding();
    return stated && extendsAscii(stated) ? stated : null;
  };
  const lines = isMarked || options.keepsBytes ? null : new LegacyLines({ ...options, statedEncoding });
  let skipped = isMarked ? UTF8_MARK.length : 0;
  for await (const chunk of options.keepsBytes ? chunks : warnedOf(hasWideText, chunks, options)) {
    yield lines ? lines.push(chunk) : chunk.subarray(skipped);
    skipped = 0;
  }
  if (lines) yield lines.end();
}

/**
 * A file or a pipe as UTF-8, without its byte-order mark. Gzip is unpacked, and other archives are refused. Bytes that
 * are in no known encoding pass untouched.
 */
export async function* asUtf8(source: ByteSource, given: StreamOptions = {}): AsyncGenerator<Uint8Array> {
  const options = { name: 'The input', isLive: false, keepsBytes: false, limit: Infinity, onAdvice() {}, ...given };
  const { name, limit, isLive, onAdvice } = options;
  const outer = await open(limited(source, name, limit), isLive);
  try {
    let text = outer;
    if (isGzip(outer.head)) {
      const { gunzip } = await import('./gzip.ts');
      const hint = 'Copy it again, in binary mode, once it is completely written.';
      const unpacked = gunzip(outer.chunks, (fault) => onAdvice({ message: `${name} ${GZIP_FAULTS[fault]}`, hint }));
      text = await open(limited(unpacked, `${name}, once unpacked,`, limit), isLive);
    }
    for await (const bytes of decoded(text, options)) if (bytes.length > 0) yield bytes;
  } finally {
    await outer.close();
  }
}
