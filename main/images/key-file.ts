/** Reads the public keys out of a user's file. Nothing private is ever kept. */
import { createPrivateKey, createPublicKey, type KeyObject, X509Certificate } from 'node:crypto';
import { refuseArchive } from '../../shared/archives.ts';
import { DockError, faultAt } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import { derValues, type PemBlock, pemBlocks } from '../../shared/pem.ts';
import { decodeText } from '../../shared/text.ts';

const HINT = 'Give a PEM file with no password, as from `imgtool getpub -e pem`.';
const SIGNING_KINDS = ['ec', 'ed25519', 'rsa'];
const MAX_KEYS = 1000;
const HOLDS_KEY = /^(?:(?:RSA |EC |DSA )?(?:PUBLIC|PRIVATE) KEY|(?:TRUSTED |X509 )?CERTIFICATE)$/;

const DER_FORMS: ((key: Buffer) => KeyObject)[] = [
  (key) => createPublicKey({ key, format: 'der', type: 'spki' }),
  (key) => createPublicKey({ key, format: 'der', type: 'pkcs1' }),
  (key) => createPublicKey(createPrivateKey({ key, format: 'der', type: 'pkcs8' })),
  (key) => createPublicKey(createPrivateKey({ key, format: 'der', type: 'sec1' })),
  (key) => new X509Certificate(key).publicKey,
];

function keyInDer(der: Uint8Array): KeyObject | null {
  for (const read of DER_FORMS) {
    try {
      return read(Buffer.from(der));
    } catch {
      // It is in another of the forms, or in none.
    }
  }
  return null;
}

/** By default, `imgtool getpub` prints a key's DER as an array in C, and it can do so in Rust. */
function bytesOfArrays(text: string): Uint8Array {
  const code = text.replace(/\/\*[^*]*\*\/|\/\/.*/g, '');
  return Uint8Array.from(code.match(/\b0x[0-9a-f]{2}\b/gi) ?? [], Number);
}

export interface KeyFile {
  /** As PEM, each once. */
  keys: string[];
  /** What was left out. */
  warnings: string[];
}

interface Found {
  /** The file, with the line if it has lines. */
  place: string;
  key: KeyObject;
}

function keysInPem(name: string, blocks: PemBlock[], warnings: string[]): Found[] {
  return blocks.flatMap(({ label, line, base64, needsPassword }) => {
    const place = `${name}:${line}`;
    if (needsPassword) {
      warnings.push(`${place}: A private key that needs a password was left out.`);
      return [];
    }
    if (!HOLDS_KEY.test(label)) {
      // `openssl ecparam -genkey` writes the curve's name before the key.
      if (!label.endsWith('PARAMETERS')) warnings.push(`${place}: A block of the kind ${label} was left out.`);
      return [];
    }
    const key = base64 === null ? null : keyInDer(Buffer.from(base64, 'base64'));
    if (!key) throw faultAt(name, line, `This ${label.toLowerCase()} is damaged or cut off.`, 'Copy the file again.');
    return [{ place, key }];
  });
}

function keysInDer(name: string, values: Uint8Array[]): Found[] {
  const keys = values.map(keyInDer);
  return keys.every((key) => key !== null) ? keys.map((key) => ({ place: name, key })) : [];
}

/** Takes public keys, private keys and certificates: as PEM, as DER, or as imgtool's source code. */
export function readKeyFile(name: string, bytes: Uint8Array): KeyFile {
  checkSize(name, bytes.length, LIMITS.textFileBytes);
  refuseArchive(name, bytes);
  const text = decodeText(bytes);
  const blocks = pemBlocks(text);
  const values = blocks.length > 0 ? [] : (derValues(bytes) ?? derValues(bytesOfArrays(text)) ?? []);
  if (blocks.length + values.length > MAX_KEYS)
    throw new DockError('too-large', `${name} holds more than ${MAX_KEYS} keys.`, 'Give only those that sign images.');
  const warnings: string[] = [];
  const keys = new Set<string>();
  for (const { place, key } of [...keysInPem(name, blocks, warnings), ...keysInDer(name, values)]) {
    const kind = key.asymmetricKeyType ?? 'unknown';
    if (SIGNING_KINDS.includes(kind)) keys.add(String(key.export({ format: 'pem', type: 'spki' })));
    else warnings.push(`${place}: A key of the kind ${kind} was left out, since MCUboot does not sign with those.`);
  }
  if (keys.size > 0) return { keys: [...keys], warnings };
  throw new DockError(
    'malformed-file',
    [`${name} is not a key that can be read.`, ...warnings.slice(0, 3)].join(' '),
    HINT,
  );
}
