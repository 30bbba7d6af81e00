import { ed25519 } from '@noble/curves/ed25519.js';
import { check } from '../../../../protocols/wasefire/errors.ts';
import { orFail } from './curves.ts';
import type { HostFunction, WasefireImportContext, WasefireImports } from './group.ts';
import { copyObject, readPair, writeLayout, writePair } from './pairs.ts';

/** Of a private key (RFC 8032's secret), a public key, and each half of a signature. */
const SIZE = 32;

export function ed25519Imports({ buffers, hardware }: WasefireImportContext): WasefireImports<'ed25519'> {
  const copy: HostFunction = (from, to) => copyObject(buffers, SIZE, from, to);
  return {
    c2s: () => true,
    c2l(kind, sizeCell, alignmentCell) {
      check(kind <= 1, 'User:InvalidArgument');
      writeLayout(buffers, SIZE, sizeCell, alignmentCell);
    },
    c2k: () => SIZE,
    c2g: (key) => buffers.output(key, SIZE).set(hardware.random(SIZE)),
    c2p: (key, result) => buffers.output(result, SIZE).set(ed25519.getPublicKey(buffers.input(key, SIZE))),
    c2i: (key, message, length, r, s) =>
      writePair(buffers, ed25519.sign(buffers.input(message, length), buffers.input(key, SIZE)), r, s),
    c2v(key, message, length, r, s) {
      const point = buffers.input(key, SIZE);
      const text = buffers.input(message, length);
      const signature = readPair(buffers, SIZE, r, s);
      orFail('User:Generic', () => ed25519.Point.fromBytes(point, true));
      return ed25519.verify(signature, text, point, { zip215: false });
    },
    c2d: (key) => void buffers.output(key, SIZE).fill(0),
    c2w: copy,
    c2u: copy,
    c2e: copy,
    c2m: copy,
  };
}
