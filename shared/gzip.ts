/**
 * Unpacks gzip as a stream, in Node and in a browser alike. It uses pako's port of zlib, because Chromium's
 * `DecompressionStream` refuses a second member, and fflate does not check a member's CRC.
 */
import { Z_BUF_ERROR, Z_OK, Z_STREAM_END, Z_SYNC_FLUSH, ZStream, zlibInflate, zlibInflateInit2 } from 'pako';

/** The largest window, and 16 to expect a gzip header. */
const GZIP_WINDOW_BITS = 15 + 16;
/** A few bytes can unpack to megabytes, so they are given out in pieces. */
const PIECE_BYTES = 64 * 1024;
const FIRST_MAGIC_BYTE = 0x1f;

export type GzipFault = 'cut off' | 'damaged' | 'followed by other data';

function newMember(): ZStream {
  const member = new ZStream();
  zlibInflateInit2(member, GZIP_WINDOW_BITS);
  return member;
}

/** Gives all that can be unpacked, of every member. `onFault` is told if that is not the whole, or may be wrong. */
export async function* gunzip(
  source: AsyncIterable<Uint8Array>,
  onFault: (fault: GzipFault) => void,
): AsyncGenerator<Uint8Array> {
  let member: ZStream | null = null;
  for await (const chunk of source) {
    let at = 0;
    let hasMoreOutput = false;
    while (at < chunk.length || hasMoreOutput) {
      // As in gzip itself, zeros may pad a member.
      if (!member && chunk[at] === 0) {
        at++;
        continue;
      }
      if (!member && chunk[at] !== FIRST_MAGIC_BYTE) return onFault('followed by other data');
      member ??= newMember();
      const output = new Uint8Array(PIECE_BYTES);
      Object.assign(member, { input: chunk, next_in: at, avail_in: chunk.length - at });
      Object.assign(member, { output, next_out: 0, avail_out: output.length });
      const status = zlibInflate(member, Z_SYNC_FLUSH);
      at = member.next_in;
      hasMoreOutput = member.avail_out === 0 && status !== Z_STREAM_END;
      if (member.next_out > 0) yield output.subarray(0, member.next_out);
      if (status === Z_STREAM_END) member = null;
      else if (status !== Z_OK && status !== Z_BUF_ERROR) return onFault('damaged');
    }
  }
  if (member) onFault('cut off');
}
