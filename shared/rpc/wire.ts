/** Messages as bytes, for the carriers that cannot clone objects. CBOR, because modules travel in them. */
import { decode, encode } from 'cborg';

export function encodeMessage(message: unknown): Uint8Array {
  // Keys keep their order, which `--json` output and attribute lists show.
  return encode(message, { mapSorter: () => 0 });
}

/** Null if the bytes are not a message. */
export function decodeMessage(bytes: Uint8Array): unknown {
  try {
    return decode(bytes);
  } catch {
    return null;
  }
}
