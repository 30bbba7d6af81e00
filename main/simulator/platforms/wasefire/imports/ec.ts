import { CURVES, type Curve, orFail } from './curves.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';
import { readPair, writePair } from './pairs.ts';

export function ecImports({ buffers }: WasefireImportContext): WasefireImports<'ec'> {
  const curveOf = (id: number): Curve => {
    const curve = CURVES[id];
    trapUnless(curve, `${id} is not a curve`);
    return curve;
  };
  const scalar = (id: number, address: number): Uint8Array => buffers.input(address, curveOf(id).size);
  const pair = (id: number, first: number, second: number): Uint8Array =>
    readPair(buffers, curveOf(id).size, first, second);
  const multiply = (id: number, by: Uint8Array, point?: Uint8Array): Uint8Array =>
    orFail('User:Generic', () => curveOf(id).multiply(by, point));
  return {
    ces: (id) => Boolean(curveOf(id)),
    cet: (id, n) => curveOf(id).isScalar(scalar(id, n)),
    ceq: (id, x, y) => curveOf(id).isPoint(pair(id, x, y)),
    ceb: (id, n, x, y) => writePair(buffers, multiply(id, scalar(id, n)), x, y),
    cep: (id, n, x, y, resultX, resultY) =>
      writePair(buffers, multiply(id, scalar(id, n), pair(id, x, y)), resultX, resultY),
    cei(id, key, digest, r, s) {
      const inputs = [scalar(id, key), scalar(id, digest)] as const;
      writePair(
        buffers,
        orFail('User:Generic', () => curveOf(id).sign(...inputs)),
        r,
        s,
      );
    },
    cev(id, digest, x, y, r, s) {
      const inputs = [pair(id, x, y), scalar(id, digest), pair(id, r, s)] as const;
      return orFail('User:Generic', () => curveOf(id).verify(...inputs));
    },
  };
}
