import { randomBytes } from 'node:crypto';
import { rngChacha20 } from '@noble/ciphers/chacha.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { toUtf8 } from '../../../shared/bytes.ts';

export type Random = (length: number) => Uint8Array;

/** With a seed the bytes repeat from run to run, and so do the keys made from them. */
export function createRandom(seed: number | null): Random {
  if (seed === null) return (length) => randomBytes(length);
  const generator = rngChacha20(sha256(toUtf8(String(seed))));
  return (length) => generator.randomBytes(length);
}
