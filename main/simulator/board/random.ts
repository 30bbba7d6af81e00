import { randomBytes } from 'node:crypto';
import { rngChacha20 } from '@noble/ciphers/chacha.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { toUtf8 } from '../../../shared/bytes.ts';

export type Random = (length: number) => Uint8Array;

function createRandom(seed: number | null): Random {
  if (seed === null) return (length) => randomBytes(length);
  const generator = rngChacha20(sha256(toUtf8(String(seed))));
  return (length) => generator.randomBytes(length);
}

/** With a seed the bytes repeat from run to run, and so do the keys made from them. */
export class Randomness {
  private source: Random;
  private starts = 0;

  constructor(private readonly seed: number | null) {
    this.source = createRandom(seed === null ? null : -1 - seed);
  }

  readonly bytes: Random = (length) => this.source(length);

  /** Begins a stream of its own for each start, and returns the seed with which a fresh device would give the same. */
  restart(): number | null {
    const seed = this.seed === null ? null : this.seed + this.starts++;
    this.source = createRandom(seed);
    return seed;
  }
}
