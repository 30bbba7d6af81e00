/** Points and signatures cross the applet API in two halves, each in a buffer of its own. */
import { concatBytes } from '../../../../../shared/bytes.ts';
import type { Buffers } from '../../../memory/buffers.ts';

export function readPair(buffers: Buffers, size: number, first: number, second: number): Uint8Array {
  return concatBytes([buffers.input(first, size), buffers.input(second, size)]);
}

export function writePair(buffers: Buffers, pair: Uint8Array, first: number, second: number): void {
  const size = pair.length / 2;
  buffers.output(first, size).set(pair.subarray(0, size));
  buffers.output(second, size).set(pair.subarray(size));
}

export function copyObject(buffers: Buffers, size: number, from: number, to: number): void {
  buffers.output(to, size).set(buffers.input(from, size));
}

/** Key objects are plain bytes here, as in upstream's software implementation, so any alignment will do. */
export function writeLayout(buffers: Buffers, size: number, sizeCell: number, alignmentCell: number): void {
  buffers.setU32(sizeCell, size);
  buffers.setU32(alignmentCell, 1);
}
