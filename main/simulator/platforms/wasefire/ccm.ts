/** AES-CCM (RFC 3610) with a 13-byte nonce, which @noble/ciphers does not have. It is CBC-MAC, then counter mode. */
import { cbc, ctr } from '@noble/ciphers/aes.js';
import { concatBytes } from '../../../../shared/bytes.ts';

const BLOCK_BYTES = 16;
/** Flags in the first byte of a block. */
const HAS_ASSOCIATED_DATA = 0x40;
const TWO_BYTE_LENGTH = 1;

export interface CcmParameters {
  key: Uint8Array;
  nonce: Uint8Array;
  /** Not empty, and shorter than 65280 bytes. */
  associated: Uint8Array;
  tagBytes: number;
}

function padded(...parts: ArrayLike<number>[]): Uint8Array {
  const bytes = concatBytes(parts);
  return concatBytes([bytes, new Uint8Array(-bytes.length & (BLOCK_BYTES - 1))]);
}

function twoBytes(value: number): number[] {
  return [value >> 8, value & 0xff];
}

function mac({ key, nonce, associated, tagBytes }: CcmParameters, clear: Uint8Array): Uint8Array {
  const flags = HAS_ASSOCIATED_DATA | (((tagBytes - 2) / 2) << 3) | TWO_BYTE_LENGTH;
  const blocks = concatBytes([
    [flags],
    nonce,
    twoBytes(clear.length),
    padded(twoBytes(associated.length), associated),
    padded(clear),
  ]);
  return cbc(key, new Uint8Array(BLOCK_BYTES), { disablePadding: true })
    .encrypt(blocks)
    .subarray(-BLOCK_BYTES)
    .subarray(0, tagBytes);
}

/** Counter 0 covers the tag, and the rest the text. */
function crypt({ key, nonce }: CcmParameters, tag: Uint8Array, text: Uint8Array): [tag: Uint8Array, text: Uint8Array] {
  const firstCounter = concatBytes([[TWO_BYTE_LENGTH], nonce, twoBytes(0)]);
  const result = ctr(key, firstCounter).encrypt(concatBytes([padded(tag), text]));
  return [result.subarray(0, tag.length), result.subarray(BLOCK_BYTES)];
}

/** The tag comes last. */
export function ccmEncrypt(parameters: CcmParameters, clear: Uint8Array): Uint8Array {
  const [tag, text] = crypt(parameters, mac(parameters, clear), clear);
  return concatBytes([text, tag]);
}

/** Null if the tag is wrong. */
export function ccmDecrypt(parameters: CcmParameters, sealed: Uint8Array): Uint8Array | null {
  const split = sealed.length - parameters.tagBytes;
  const [tag, clear] = crypt(parameters, sealed.subarray(split), sealed.subarray(0, split));
  return Buffer.compare(tag, mac(parameters, clear)) === 0 ? clear : null;
}
