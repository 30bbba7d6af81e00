import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readKeyFile } from '../../main/images/key-file.ts';
import { parseCertificates } from '../../main/protocols/http/certificates.ts';
import { damaged } from '../support/splits.ts';
import { privateAuthority } from '../support/web-servers.ts';

const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const ed = generateKeyPairSync('ed25519');
const rsa = generateKeyPairSync('rsa', { modulusLength: 1024 });
const pem = (key, type = 'spki', more = {}) => key.export({ format: 'pem', type, ...more });
const der = (key, type = 'spki') => key.export({ format: 'der', type });
const read = (...parts) => readKeyFile('k.pem', Buffer.concat(parts.map((part) => Buffer.from(part))));
const PARAMETERS = '-----BEGIN EC PARAMETERS-----\nBggqhkjOPQMBBw==\n-----END EC PARAMETERS-----\n';

it('takes every key of a file once, whatever lies between them', () => {
  const forms = [
    [ec, pem(ec.publicKey)],
    [ec, PARAMETERS + pem(ec.privateKey, 'sec1')],
    [ed, pem(ed.privateKey, 'pkcs8')],
    [ed, pem(ed.publicKey).trimEnd()],
    [ed, pem(ed.publicKey).replaceAll('\n', ' ')],
    [rsa, pem(rsa.publicKey, 'pkcs1').replaceAll('\n', '\r\n    ')],
    [rsa, pem(rsa.privateKey, 'pkcs1')],
  ];
  const between = fc.constantFrom('', '\n# Schlüssel\n', '\nBag Attributes\n  localKeyID: 01\n', '\ufeff');
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.constantFrom(...forms), between), { minLength: 1, maxLength: 4 }), (parts) => {
      const keys = [...new Set(parts.map(([[pair]]) => pem(pair.publicKey)))];
      expect(read(...parts.map(([[, text], gap]) => text + gap))).toEqual({ keys, warnings: [] });
    }),
    { numRuns: 40 },
  );
});

it('takes DER, and the arrays that imgtool prints', () => {
  const array = [...der(ed.publicKey)].map((byte) => `0x${byte.toString(16).padStart(2, '0')},`).join(' ');
  expect(read(`/* 0x30 */\nconst unsigned char key[] = {\n${array}\n};\n`).keys).toEqual([pem(ed.publicKey)]);
  expect(read(der(rsa.publicKey, 'pkcs1'), der(ec.privateKey, 'sec1'), der(ed.privateKey, 'pkcs8')).keys).toEqual(
    [rsa, ec, ed].map(({ publicKey }) => pem(publicKey)),
  );
});

it('does not trust a key that is commented out, and names what it leaves out', () => {
  const locked = pem(ec.privateKey, 'sec1', { cipher: 'aes-128-cbc', passphrase: 'abcd' });
  const exchange = pem(generateKeyPairSync('x25519').publicKey);
  expect(read(pem(ed.publicKey), exchange, locked, pem(rsa.publicKey).replace(/^/gm, '# '))).toEqual({
    keys: [pem(ed.publicKey)],
    warnings: [expect.stringMatching(/k.pem:7: .* password/), expect.stringMatching(/k.pem:4: .* x25519/)],
  });
  expect(() => read(locked)).toThrow('needs a password');
});

it('refuses the whole file for a damaged key, by its line', () => {
  expect(() => read(pem(ed.publicKey), pem(ec.publicKey).slice(0, 90))).toThrow('k.pem:4: This public key is damaged');
  fc.assert(
    fc.property(damaged(Buffer.from(pem(ed.publicKey))), (bytes) => {
      try {
        expect(read(bytes).keys).toHaveLength(1);
      } catch (error) {
        expect(error.code).toBe('malformed-file');
      }
    }),
    { numRuns: 50 },
  );
});

it('reads every certificate of a file, as an authority or for its key', () => {
  const texts = [privateAuthority(), privateAuthority()].map(({ root }) => readFileSync(root, 'utf8'));
  const certificates = texts.map((text) => new X509Certificate(text));
  const joined = Buffer.concat(certificates.map(({ raw }) => raw));
  expect(parseCertificates('ca', joined)).toEqual(texts);
  expect(parseCertificates('ca', Buffer.from(texts[0].replace(/^(?=.)/gm, '# ') + texts[1]))).toEqual([texts[1]]);
  expect(read(...texts).keys).toEqual(certificates.map(({ publicKey }) => pem(publicKey)));
});
