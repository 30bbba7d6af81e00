/** P-256 and P-384 in the applet API's terms: big-endian numbers, and a point as x then y, with no prefix. */
import { p256, p384 } from '@noble/curves/nist.js';
import { concatBytes, toHex } from '../../../../../shared/bytes.ts';
import { type ErrorName, fail } from '../../../../protocols/wasefire/errors.ts';
import type { Random } from '../../../board/random.ts';

/** Turns the library's refusal of a key or a tag into the platform's. `work` must not touch the applet's memory. */
export function orFail<T>(error: ErrorName, work: () => T): T {
  try {
    return work();
  } catch {
    throw fail(error);
  }
}

function toNumber(bytes: Uint8Array): bigint {
  return BigInt(`0x${toHex(bytes)}`);
}

function withPrefix(point: Uint8Array): Uint8Array {
  return concatBytes([[4], point]);
}

/** The applet hashes for itself, and either half of the range of s is taken, as RustCrypto has it. */
const OF_A_DIGEST = { prehash: false, lowS: false };

/** Its methods throw on a scalar or a point that is not valid. */
export class Curve {
  constructor(
    private readonly curve: typeof p256,
    readonly size: number,
  ) {}

  /** Zero counts. */
  isScalar(scalar: Uint8Array): boolean {
    return toNumber(scalar) < this.curve.Point.Fn.ORDER;
  }

  isPoint(point: Uint8Array): boolean {
    return this.curve.utils.isValidPublicKey(withPrefix(point), false);
  }

  randomScalar(random: Random): Uint8Array {
    for (;;) {
      const scalar = random(this.size);
      if (this.curve.utils.isValidSecretKey(scalar)) return scalar;
    }
  }

  /** With no point, the base point. */
  multiply(scalar: Uint8Array, point?: Uint8Array): Uint8Array {
    const { Point } = this.curve;
    return (point ? Point.fromBytes(withPrefix(point)) : Point.BASE)
      .multiply(toNumber(scalar))
      .toBytes(false)
      .subarray(1);
  }

  /** r then s, deterministic by RFC 6979. */
  sign(key: Uint8Array, digest: Uint8Array): Uint8Array {
    return this.curve.sign(digest, key, OF_A_DIGEST);
  }

  verify(point: Uint8Array, digest: Uint8Array, signature: Uint8Array): boolean {
    // The library would answer "no" to these, where a device gives an error.
    this.curve.Signature.fromBytes(signature);
    this.curve.Point.fromBytes(withPrefix(point));
    return this.curve.verify(signature, digest, withPrefix(point), OF_A_DIGEST);
  }
}

export const CURVES = [new Curve(p256, 32), new Curve(p384, 48)];
