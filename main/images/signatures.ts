import { constants, createHash, createPublicKey, type KeyObject, verify } from 'node:crypto';
import { toHex } from '../../shared/bytes.ts';
import type { TrustedKey } from '../../shared/model/firmware.ts';
import type { McubootImage } from './mcuboot.ts';

const Type = {
  keyHash: 0x01,
  key: 0x02,
  rsa2048: 0x20,
  ecdsa: 0x22,
  rsa3072: 0x23,
  ed25519: 0x24,
  pure: 0x25,
} as const;
const SCHEMES: Record<number, string> = {
  [Type.rsa2048]: 'RSA-PSS',
  [Type.rsa3072]: 'RSA-PSS',
  [Type.ecdsa]: 'ECDSA',
  [Type.ed25519]: 'Ed25519',
};

/** How the SHA-256, SHA-384 and SHA-512 of each `root-*.pem` key in MCUboot's repository start. Anyone can sign with those. */
// biome-ignore format: a key to a line
const PUBLIC_TEST_KEYS = [
  'e30466f6b8470c1f', '26e692146c5c5e47', '73590e9134e142c4',
  '6bcd1e16d80e5fe1', '85b7bd5f5dff9a03', '3594b5e8683f5b62',
  'c1907fa4eac7fae3', 'a022fa8a5d6a4d4b', 'e3e129b49f1218e1',
  '6754edab1e29affe', '35004e718445817c', 'e11ed22583de2833',
  'b1d87d60173352b9', 'e7e27f556648c737', '37491781699741ec',
  'fc5701dc6135e132', 'c0cb44a5e5c876ec', 'f6e476cfc11e79ec',
  '449793fb65cd7698', 'ae18da5ca3df8b7b', 'cc11bc6acffdaef8',
];

function isSignedBy(
  { region, algorithm, hash, tlvs }: McubootImage,
  type: number,
  signature: Uint8Array,
  key: KeyObject,
): boolean {
  const kind = key.asymmetricKeyType;
  if (type === Type.ed25519) {
    const isPure = tlvs.some((tlv) => tlv.type === Type.pure);
    return kind === 'ed25519' && verify(null, isPure ? region : Buffer.from(hash, 'hex'), key, signature);
  }
  // Older tools pad it with zeros.
  if (type === Type.ecdsa)
    return kind === 'ec' && verify(algorithm, region, key, signature.subarray(0, (signature[1] ?? 0) + 2));
  return (
    kind === 'rsa' &&
    verify(algorithm, region, { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }, signature)
  );
}

export interface Signing {
  /** Null if it is not signed. */
  scheme: string | null;
  isTrusted: boolean;
  usesTestKey: boolean;
}

/** Its hash must have been checked. A key that is inside the image proves nothing, and is never trusted. */
export function signingOf(image: McubootImage, trustedKeys: readonly string[]): Signing {
  const signatures = image.tlvs.filter(({ type }) => SCHEMES[type]);
  const keyHashes = image.tlvs.flatMap(({ type, value }) =>
    type === Type.keyHash ? toHex(value) : type === Type.key ? createHash('sha256').update(value).digest('hex') : [],
  );
  return {
    scheme: SCHEMES[signatures[0]?.type ?? 0] ?? null,
    isTrusted:
      !image.isEncrypted &&
      signatures.some(({ type, value }) =>
        trustedKeys.some((pem) => isSignedBy(image, type, value, createPublicKey(pem))),
      ),
    usesTestKey: keyHashes.some((hash) => PUBLIC_TEST_KEYS.includes(hash.slice(0, 16))),
  };
}

export function describeKey(pem: string): TrustedKey {
  const key = createPublicKey(pem);
  const id = createHash('sha256')
    .update(key.export({ format: 'der', type: 'spki' }))
    .digest('hex')
    .slice(0, 16);
  return { id, kind: key.asymmetricKeyType ?? '' };
}
