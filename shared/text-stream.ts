import { concatBytes } from './bytes.ts';
import { detectEncoding } from './text.ts';

const SAMPLE_BYTES = 256;

/** A live pipe depends on this being soon. Only a NUL, or the start of a byte-order mark, leaves it open. */
function showsEncoding(head: Uint8Array): boolean {
  if (head.length < 4 && (head.length < 2 || (head[0] as number) >= 0xef)) return false;
  return head.length >= SAMPLE_BYTES || !head.includes(0) || (head.length >= 4 && head.includes(0x0a));
}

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
    if (showsEncoding(head)) yield begin();
  }
  if (!convert) yield begin();
}
