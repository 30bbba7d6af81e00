import { cbc, gcm } from '@noble/ciphers/aes.js';
import { concatBytes } from '../../../../../shared/bytes.ts';
import { check } from '../../../../protocols/wasefire/errors.ts';
import { type CcmParameters, ccmDecrypt, ccmEncrypt } from '../ccm.ts';
import { orFail } from './curves.ts';
import type { HostFunction, WasefireImportContext, WasefireImports } from './group.ts';

const CCM_TAG_BYTES = 4;
const GCM_TAG_BYTES = 16;
/** It works in place without a copy. */
const GCM_SUPPORT = 2;

export function cipherImports({ buffers }: WasefireImportContext): WasefireImports<'cbc' | 'ccm' | 'gcm'> {
  // The library wants its inputs aligned, which an applet's need not be.
  const copy = (address: number, length: number): Uint8Array => Uint8Array.from(buffers.input(address, length));
  const cbcInPlace =
    (direction: 'encrypt' | 'decrypt'): HostFunction =>
    (key, iv, address, length) => {
      const cipher = cbc(copy(key, 32), copy(iv, 16), { disablePadding: true });
      const blocks = buffers.output(address, length);
      check(length % 16 === 0, 'User:InvalidLength');
      blocks.set(cipher[direction](Uint8Array.from(blocks)));
    };
  /** Bluetooth's shape of CCM, with a packet counter and a header of zeros. */
  const ccm = (key: number, iv: number): CcmParameters => ({
    key: copy(key, 16),
    nonce: concatBytes([new Uint8Array(5), copy(iv, 8)]),
    associated: Uint8Array.of(0),
    tagBytes: CCM_TAG_BYTES,
  });
  const gcmFor = (key: number, iv: number, aad: number, aadLength: number): ReturnType<typeof gcm> =>
    gcm(copy(key, 32), copy(iv, 12), copy(aad, aadLength));
  return {
    cbs: () => true,
    cbe: cbcInPlace('encrypt'),
    cbd: cbcInPlace('decrypt'),

    ccs: () => true,
    cce(key, iv, length, clear, cipher) {
      const sealed = ccmEncrypt(ccm(key, iv), copy(clear, length));
      buffers.output(cipher, sealed.length).set(sealed);
    },
    ccd(key, iv, length, cipher, clear) {
      const opened = ccmDecrypt(ccm(key, iv), copy(cipher, length + CCM_TAG_BYTES));
      const into = buffers.output(clear, length);
      check(opened, 'World:Generic');
      into.set(opened);
    },

    cgs: () => GCM_SUPPORT,
    cgt: () => GCM_TAG_BYTES,
    cge(key, iv, aad, aadLength, length, clear, cipher, tag) {
      const into = buffers.output(cipher, length);
      const sealed = gcmFor(key, iv, aad, aadLength).encrypt(clear ? copy(clear, length) : Uint8Array.from(into));
      buffers.output(tag, GCM_TAG_BYTES).set(sealed.subarray(length));
      into.set(sealed.subarray(0, length));
    },
    cgd(key, iv, aad, aadLength, tag, length, cipher, clear) {
      const opener = gcmFor(key, iv, aad, aadLength);
      const into = buffers.output(clear, length);
      const sealed = concatBytes([cipher ? copy(cipher, length) : into, copy(tag, GCM_TAG_BYTES)]);
      into.set(orFail('World:Generic', () => opener.decrypt(sealed)));
    },
  };
}
