import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { judgeImage } from '../../main/firmware/mcuboot-checks.ts';
import { readFirmware } from '../../main/images/firmware-file.ts';
import { readKeyFile } from '../../main/images/key-file.ts';
import { buildImage, compareVersions, parseImage } from '../../main/images/mcuboot.ts';
import { DockError } from '../../shared/errors.ts';
import { firmwareFixture } from '../support/firmware.ts';
import { damaged, SAVED_AS } from '../support/splits.ts';

const SCHEMES = {
  'ecdsa-p256': 'ECDSA',
  'ecdsa-p384': 'ECDSA',
  ed25519: 'Ed25519',
  'rsa-2048': 'RSA-PSS',
  'rsa-3072': 'RSA-PSS',
};
const keyOf = (kind: string) => readKeyFile(kind, firmwareFixture(`${kind}.pub.pem`).bytes).keys[0];
const imagesOf = (name: string, bytes: Uint8Array) => readFirmware([{ name, bytes }]).images;
const signed = firmwareFixture('ecdsa-p256.bin').bytes;
const hex = firmwareFixture('signed.hex').bytes;
const zipOf = (files, more = {}) =>
  zipSync({ 'manifest.json': Buffer.from(JSON.stringify({ files })), 'app.bin': signed, ...more });

describe.for(Object.entries(SCHEMES))('an image that imgtool signed with %s', ([kind, scheme]) => {
  const { name, bytes } = firmwareFixture(`${kind}.bin`);
  const others = Object.keys(SCHEMES)
    .filter((other) => other !== kind)
    .map(keyOf);

  test('verifies with its key, and with no other', () => {
    const [image] = imagesOf(name, bytes);
    expect(image.version).toBe('2.1.0.7');
    expect(judgeImage(name, image, [...others, keyOf(kind)])).toEqual({
      verified: ['Its contents match its hash.', `Its ${scheme} signature is by a key that you trust.`],
      unverified: [],
      warnings: [],
    });
    expect(() => judgeImage(name, image, others)).toThrow('not signed by a key that you trust');
    expect(judgeImage(name, image, []).unverified).toEqual([`Its ${scheme} signature: no key is trusted yet.`]);
  });

  test('is refused if any byte of its contents or its signature changes', () => {
    const { region } = parseImage(bytes);
    for (const at of [...region.keys(), bytes.length - 5].slice(4)) {
      const tampered = Uint8Array.from(bytes, (byte, index) => (index === at ? byte ^ 1 : byte));
      const verified = () => judgeImage(name, imagesOf(name, tampered)[0], [keyOf(kind)]).verified;
      expect(verified, `byte ${at}`).toThrow(DockError);
    }
  });
});

test('MCUboot’s public test keys are warned of', () => {
  const { name, bytes } = firmwareFixture('test-key.bin');
  expect(judgeImage(name, imagesOf(name, bytes)[0], []).warnings).toEqual([
    expect.stringContaining('public test keys'),
  ]);
});

test('an unsigned image is refused once a key is trusted', () => {
  const [image] = imagesOf('a.bin', buildImage([1], new Uint8Array(9)));
  expect(() => judgeImage('a.bin', image, [keyOf('ed25519')])).toThrow('not signed by a key');
});

test.for(Object.entries({ ...SAVED_AS, 'lower case': (text) => Buffer.from(text.toLowerCase()) }))(
  'Intel HEX reads the same as %s',
  ([, save]) => {
    const [{ hash }] = imagesOf('a.hex', save(String(hex)));
    // What `imgtool verify` prints for it.
    expect(hash).toBe('a66511e1644e574648786944712df0eb75f6f9c9fd57ac3dfa604fe4e1352cb5');
  },
);

test.for(Object.entries(SAVED_AS))('a key reads the same as %s', ([, save]) => {
  expect(readKeyFile('key', save(String(firmwareFixture('ed25519.pub.pem').bytes))).keys[0]).toBe(keyOf('ed25519'));
});

test('a zip gives each image with its index', () => {
  const zip = zipOf(
    [
      { file: 'app.bin', image_index: '0' },
      { file: 'net.bin', image_index: '1' },
    ],
    { 'net.bin': buildImage([3], new Uint8Array(9)) },
  );
  expect(imagesOf('dfu.zip', zip).map(({ index, version }) => [index, version])).toEqual([
    [0, '2.1.0.7'],
    [1, '3.0.0'],
  ]);
});

test.for([
  ['a.bin', signed.subarray(0, 100), 'cut short'],
  ['a.zip', zipOf([{ file: 'gone.bin' }]), 'lacks "gone.bin"'],
  ['a.hex', hex.subarray(0, 300), 'not valid firmware'],
  ['be.bin', Buffer.concat([Buffer.from(signed.subarray(0, 4)).reverse(), signed.subarray(4)]), 'big-endian'],
  ['dfu_mcuboot.zip', zipOf([{ file: 'app.bin', type: 'mcuboot' }]), 'the boot loader itself'],
  ['twice.zip', zipOf([{ file: 'app.bin' }, { file: 'app.bin' }]), 'several files for image 0'],
  ['joined.hex', Buffer.concat([hex, hex]), 'several HEX files joined'],
  ['a.wasm', Buffer.from('\0asm\x01\0\0\0'), 'is an applet'],
  ['a.txt', Buffer.from('hello\n'.repeat(99)), 'neither an applet nor a firmware'],
])('a bad %s is refused', ([name, bytes, reason]) => {
  expect(() => imagesOf(name, bytes)).toThrow(reason);
});

test.for([
  ['a.bin', signed],
  ['a.hex', hex],
  ['a.zip', zipOf([{ file: 'app.bin' }])],
])('damage to %s gives a clear error, or changes nothing that boots', ([name, bytes]) => {
  const [{ region }] = imagesOf(name, bytes);
  fc.assert(
    fc.property(damaged(bytes, 4), (copy) => {
      let images: ReturnType<typeof imagesOf>;
      try {
        images = imagesOf(name, copy);
      } catch (error) {
        return void expect(error).toBeInstanceOf(DockError);
      }
      expect(images[0].isEncrypted || Buffer.compare(images[0].region, region) === 0).toBe(true);
    }),
  );
});

test('versions compare by number', () => {
  expect(['1.10.0', '1.9.0.1', '0.0.0', '1.9.0'].sort(compareVersions)).toEqual([
    '0.0.0',
    '1.9.0',
    '1.9.0.1',
    '1.10.0',
  ]);
});

test('the flag for encryption is no way past the trusted keys', () => {
  const [image] = imagesOf('a.bin', Uint8Array.from(signed).fill(4, 16, 17));
  expect(judgeImage('a.bin', image, []).verified).toEqual([]);
  expect(() => judgeImage('a.bin', image, [keyOf('ecdsa-p256')])).toThrow('is encrypted');
});
