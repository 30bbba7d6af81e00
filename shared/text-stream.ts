import { concatBytes } from './bytes.ts';
import { detectEncoding } from './text.ts';

const SAMPLE_BYTES = 256;

/** A file or a pipe as UTF-8, without its byte-order mark. What is not UTF-16 passes untouched, valid or not. */
export async function* asUtf8(source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let convert: ((bytes: Uint8Array) => Uint8Array) | undefined;
  let head = new Uint8Array();
  const begin = (): Uint8Array => {
    const encoding = detectEncoding(head);
    const decoder = new TextDecoder(encoding);
    convert = (bytes) => (encoding === 'utf-8' ? bytes : encoder.encode(decoder.decode(bytes, { stream: true })));
    return convert(head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? head.subarray(3) : head);
  };
  for await (const chunk of source) {
    if (convert) {
      yield convert(chunk);
      continue;
    }
    head = concatBytes([head, chunk]);
    // Plain text shows itself at once, which a live pipe depends on.
    if (head.length >= SAMPLE_BYTES || (head.length >= 3 && !head.includes(0))) yield begin();
  }
  if (!convert) yield begin();
}
