import { hmac } from '@noble/hashes/hmac.js';
import { sha256, sha384 } from '@noble/hashes/sha2.js';
import { concatBytes, NO_BYTES } from '../../../../../shared/bytes.ts';
import { check } from '../../../../protocols/wasefire/errors.ts';
import { type HostFunction, trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

const ALGORITHMS = [sha256, sha384];
type Algorithm = (typeof ALGORITHMS)[number];

/** Hashes and HMACs share them. */
const CONTEXTS = 4;

interface Context {
  kind: 'hash' | 'HMAC';
  state: { outputLen: number; update(bytes: Uint8Array): unknown; digest(): Uint8Array };
}

/** RFC 5869's second step. That of @noble/hashes 2.5.1 refuses a short key, which a device takes. */
function expand(hash: Algorithm, key: Uint8Array, info: Uint8Array, into: Uint8Array): void {
  check(into.length <= 255 * hash.outputLen, 'User:InvalidLength');
  let block = NO_BYTES;
  for (let at = 0, counter = 1; at < into.length; at += hash.outputLen, counter++) {
    block = hmac(hash, key, concatBytes([block, info, [counter]]));
    into.set(block.subarray(0, into.length - at), at);
  }
}

export function hashImports({ buffers, hardware }: WasefireImportContext): WasefireImports<'hash'> {
  const contexts: (Context | null)[] = Array(CONTEXTS).fill(null);
  const isSupported = (id: number): boolean => {
    trapUnless(id < ALGORITHMS.length, `${id} is not a hash algorithm`);
    return id === 0 || hardware.profile.has384;
  };
  const algorithm = (id: number): Algorithm => {
    trapUnless(isSupported(id), 'this board has no SHA-384');
    return ALGORITHMS[id] as Algorithm;
  };
  const open = (context: Context): number => {
    const id = contexts.indexOf(null);
    trapUnless(id >= 0, `all ${CONTEXTS} hash contexts are in use`);
    contexts[id] = context;
    return id;
  };
  const stateOf = (kind: Context['kind'], id: number): Context['state'] => {
    const context = contexts[id];
    trapUnless(context?.kind === kind, `${id} is not an open ${kind}`);
    return context.state;
  };
  const update =
    (kind: Context['kind']): HostFunction =>
    (id, address, length) =>
      void stateOf(kind, id).update(buffers.input(address, length));
  const finish =
    (kind: Context['kind']): HostFunction =>
    (id, result) => {
      const state = stateOf(kind, id);
      contexts[id] = null;
      if (result) buffers.output(result, state.outputLen).set(state.digest());
    };
  return {
    chs: isSupported,
    chi: (id) => open({ kind: 'hash', state: algorithm(id).create() }),
    chu: update('hash'),
    chf: finish('hash'),
    cht: isSupported,
    chj: (id, key, length) => open({ kind: 'HMAC', state: hmac.create(algorithm(id), buffers.input(key, length)) }),
    chv: update('HMAC'),
    chg: finish('HMAC'),
    chr: isSupported,
    che: (id, key, keyLength, info, infoLength, result, length) =>
      expand(
        algorithm(id),
        buffers.input(key, keyLength),
        buffers.input(info, infoLength),
        buffers.output(result, length),
      ),
  };
}
