import { check } from '../../../../protocols/wasefire/errors.ts';
import { CURVES, type Curve, orFail } from './curves.ts';
import type { HostFunction, WasefireImportContext, WasefireImports } from './group.ts';
import { copyObject, readPair, writeLayout, writePair } from './pairs.ts';

const PUBLIC = 1;
const SHARED = 2;

/** ECDSA and ECDH. A private key is its scalar, a public one its point, and a shared one its x. Wrapping only copies. */
export function keyImports({ buffers, hardware }: WasefireImportContext): WasefireImports<'ecdsa' | 'ecdh'> {
  const isSupported = (id: number): boolean => id === 0 || (id === 1 && hardware.profile.has384);
  const curveOf = (id: number): Curve => {
    const curve = CURVES[id];
    check(curve, 'User:InvalidArgument');
    check(isSupported(id), 'World:NotImplemented');
    return curve;
  };
  const scalar = (id: number, address: number): Uint8Array => buffers.input(address, curveOf(id).size);
  const point = (id: number, address: number): Uint8Array => buffers.input(address, 2 * curveOf(id).size);
  const put = (address: number, bytes: Uint8Array): void => buffers.output(address, bytes.length).set(bytes);

  const layout =
    (lastKind: number): HostFunction =>
    (id, kind, sizeCell, alignmentCell) => {
      const { size } = curveOf(id);
      check(kind <= lastKind, 'User:InvalidArgument');
      writeLayout(buffers, kind === PUBLIC ? 2 * size : size, sizeCell, alignmentCell);
    };
  const generate: HostFunction = (id, key) => put(key, curveOf(id).randomScalar(hardware.random));
  const derivePublic: HostFunction = (id, key, result) => {
    const secret = scalar(id, key);
    put(
      result,
      orFail('User:InvalidArgument', () => curveOf(id).multiply(secret)),
    );
  };
  const erase = (id: number, object: number): void => put(object, new Uint8Array(curveOf(id).size));
  const copy: HostFunction = (id, from, to) => copyObject(buffers, curveOf(id).size, from, to);
  const exportPoint: HostFunction = (id, key, x, y) => writePair(buffers, point(id, key), x, y);
  const importPoint: HostFunction = (id, x, y, key) => put(key, readPair(buffers, curveOf(id).size, x, y));

  return {
    cds: isSupported,
    cdl: layout(PUBLIC),
    cdk: (id) => curveOf(id).size,
    cdg: generate,
    cdp: derivePublic,
    cdi(id, key, digest, r, s) {
      const inputs = [scalar(id, key), scalar(id, digest)] as const;
      writePair(
        buffers,
        orFail('User:InvalidArgument', () => curveOf(id).sign(...inputs)),
        r,
        s,
      );
    },
    cdv(id, key, digest, r, s) {
      const inputs = [point(id, key), scalar(id, digest), readPair(buffers, curveOf(id).size, r, s)] as const;
      return orFail('User:Generic', () => curveOf(id).verify(...inputs));
    },
    cdd: erase,
    cdw: copy,
    cdu: copy,
    cde: exportPoint,
    cdm: importPoint,

    cis: isSupported,
    cil: layout(SHARED),
    cig: generate,
    cip: derivePublic,
    cia(id, key, peer, shared) {
      const inputs = [scalar(id, key), point(id, peer)] as const;
      put(shared, orFail('User:Generic', () => curveOf(id).multiply(...inputs)).subarray(0, inputs[0].length));
    },
    cid(id, kind, object) {
      check(kind !== PUBLIC && kind <= SHARED, 'User:InvalidArgument');
      erase(id, object);
    },
    cie: exportPoint,
    cii: importPoint,
    cix: copy,
  };
}
