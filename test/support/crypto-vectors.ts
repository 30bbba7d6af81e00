/** Published test vectors, each under the name of its source, through the imports as an applet calls them. */
import { createCipheriv } from 'node:crypto';
import { expect, it } from 'vitest';
import { installPuppet, room, text } from './puppet.ts';

const size = (bytes: string) => bytes.length / 2;

const P256 = {
  key: 'c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721',
  x: '60fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6',
  y: '7903fe1008b8bc99a41ae9e95628bc64f2f1b20c2d7e9f5177a3c294d4462299',
  r: 'efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716',
  s: 'f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8',
};

const P384 = {
  key: '6b9d3dad2e1b8c1c05b19875b6659f4de23c3b667bf297ba9aa47740787137d896d5724e4c70a825f872c9ea60d2edf5',
  x: 'ec3a4e415b4e19a4568618029f427fa5da9a8bc4ae92e02e06aae5286b300c64def8f0ea9055866064a254515480bc13',
  y: '8015d9b72d7d57244ea8ef9ac0c621896708a59367f9dfb9f54ca84b3f1c9db1288b231c3ae0d4fe7344fd2533264720',
  r: '94edbb92a5ecb8aad4736e56c691916b3f88140666ce9fa73d64c4ea95ad133c81a648152e44acf96e36dd1e80fabe46',
  s: '99ef4aeb15f178cea1fe40db2603138f130e740a19624526203b6351d0a3a94fa329c145786e679e7b82c71a38628ac8',
};

export function describeCrypto(boot) {
  const start = async () => {
    const { call, result } = await installPuppet(await boot());
    const outputs = async (...args) => {
      const answer = await call(...args);
      expect(answer.result).toBe(0);
      return answer.buffers;
    };
    const digest = async (algorithm: number, ...pieces: string[]) => {
      const id = await result('chi', algorithm);
      for (const piece of pieces) await outputs('chu', id, text(piece), piece.length);
      return (await outputs('chf', id, room(algorithm ? 48 : 32)))[0];
    };
    return { result, outputs, digest };
  };

  it('FIPS 180-4: SHA-256 and SHA-384', async () => {
    const { digest } = await start();
    expect(await digest(0, 'a', 'bc')).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
    expect(await digest(1, 'abc')).toBe(
      'cb00753f45a35e8bb5a03d699ac65007272c32ab0eded1631a8b605a43ff5bed8086072ba1e7cc2358baeca134c825a7',
    );
  });

  it.each([
    [0, '5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843'],
    [1, 'af45d2e376484031617f78d2b58a6b1b9c7ef464f5a01b47e42ec3736322445e8e2240ca5e69e2c78b3239ecfab21649'],
  ])('RFC 4231, case 2: HMAC with algorithm %i', async (algorithm, mac) => {
    const { result, outputs } = await start();
    const id = await result('chj', algorithm, text('Jefe'), 4);
    await outputs('chv', id, text('what do ya want for nothing?'), 28);
    expect(await outputs('chg', id, room(size(mac)))).toEqual([mac]);
  });

  it('RFC 5869, case 1: HKDF', async () => {
    const { result, outputs } = await start();
    const prk = '077709362c2e32df0ddc3f0dc47bba6390b6c73bb50f9c3122ec844ad7c2b3e5';
    expect((await outputs('che', 0, prk, 32, 'f0f1f2f3f4f5f6f7f8f9', 10, room(42), 42))[2]).toBe(
      '3cb25f25faacd57a90434f64d0362f2a2d2d0a90cf1a5a4c5db02d56ecc4c5bf34007208d5b887185865',
    );
    expect(await result('che', 0, prk, 32, '', 0, 20000, 255 * 32 + 1)).toBe('User:InvalidLength');
  });

  it('NIST SP 800-38A, F.2.5: AES-256-CBC', async () => {
    const { result, outputs } = await start();
    const key = '603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4';
    const iv = '000102030405060708090a0b0c0d0e0f';
    const clear = '6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51';
    const cipher = 'f58c4c04d6e5f1ba779eabfb5f7bfbd69cfc4e967edb808d679f777bc6702c7d';
    expect((await outputs('cbe', key, iv, clear, 32))[2]).toBe(cipher);
    expect((await outputs('cbd', key, iv, cipher, 32))[2]).toBe(clear);
    expect(await result('cbe', key, iv, clear, 31)).toBe('User:InvalidLength');
  });

  it('McGrew and Viega, case 16: AES-256-GCM', async () => {
    const { result, outputs } = await start();
    const head = [
      'feffe9928665731c6d6a8f9467308308'.repeat(2),
      'cafebabefacedbaddecaf888',
      'feedfacedeadbeeffeedfacedeadbeefabaddad2',
      20,
    ];
    const clear =
      'd9313225f88406e5a55909c5aff5269a86a7a9531534f7da2e4c303d8a318a721c3c0c95956809532fcf0e2449a6b525b16aedf5aa0de657ba637b39';
    const cipher =
      '522dc1f099567d07f47f37a32a84427d643a8cdcbfe5c0c97598a2bd2555d1aa8cb08e48590dbb3da7b08b1056828838c5f61e6393ba7a0abcc9f662';
    const tag = '76fc6ece0f4e1768cddf8853bb2d551b';
    expect((await outputs('cge', ...head, 60, clear, room(60), room(16))).slice(-2)).toEqual([cipher, tag]);
    expect((await outputs('cgd', ...head, tag, 60, 0, cipher)).at(-1)).toBe(clear);
    expect(await result('cgd', ...head, room(16), 60, 0, cipher)).toBe('World:Generic');
  });

  // No vector is published for Wasefire's fixed nonce prefix and associated data.
  it.each([0, 1, 16, 17, 251])('AES-128-CCM of %i bytes agrees with OpenSSL', async (length) => {
    const { result, outputs } = await start();
    const key = 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf';
    const iv = 'a0a1a2a3a4a5a6a7';
    const clear = '5a'.repeat(length);
    const oracle = createCipheriv('aes-128-ccm', Buffer.from(key, 'hex'), Buffer.from(room(5) + iv, 'hex'), {
      authTagLength: 4,
    });
    oracle.setAAD(Buffer.of(0), { plaintextLength: length });
    const cipher = Buffer.concat([
      oracle.update(Buffer.from(clear, 'hex')),
      oracle.final(),
      oracle.getAuthTag(),
    ]).toString('hex');
    expect((await outputs('cce', key, iv, length, clear, room(length + 4))).at(-1)).toBe(cipher);
    expect((await outputs('ccd', key, iv, length, cipher, room(length))).at(-1)).toBe(clear);
    expect(await result('ccd', key, iv, length, room(length + 4), room(length))).toBe('World:Generic');
  });

  it.each([
    [0, P256],
    [1, P384],
  ])('RFC 6979, A.2.5 and A.2.6: ECDSA on curve %i', async (curve, { key, x, y, r, s }) => {
    const { result, outputs, digest } = await start();
    const hash = await digest(curve, 'sample');
    const out = room(size(key));
    expect(await outputs('ceb', curve, key, out, out)).toEqual([key, x, y]);
    expect((await outputs('cdp', curve, key, out + out))[1]).toBe(x + y);
    for (const sign of ['cei', 'cdi'])
      expect((await outputs(sign, curve, key, hash, out, out)).slice(2)).toEqual([r, s]);
    expect([await result('cev', curve, hash, x, y, r, s), await result('cdv', curve, x + y, hash, r, s)]).toEqual([
      1, 1,
    ]);
    expect(await result('cdv', curve, x + y, hash, s, r)).toBe(0);
    expect(await result('cev', curve, hash, x, x, r, s)).toBe('User:Generic');
  });

  it('RFC 5903, 8.1: ECDH on P-256', async () => {
    const { outputs } = await start();
    const key = 'c88f01f510d9ac3f70a292daa2316de544e9aab8afe84049c62a9c57862d1433';
    const theirs =
      'd12dfb5289c8d4f81208b70270398c342296970a0bccb74c736fc7554494bf6356fbf3ca366cc23e8157854c13c58d6aac23f046ada30f8353e74f33039872ab';
    expect((await outputs('cia', 0, key, theirs, room(32)))[2]).toBe(
      'd6840f6b42f6edafd13116e0e12565202fef8e9ece7dce03812464d04b9442de',
    );
  });

  it('RFC 8032, test 2: Ed25519', async () => {
    const { result, outputs } = await start();
    const key = '4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb';
    const open = '3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c';
    const r = '92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da';
    const s = '085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00';
    expect((await outputs('c2p', key, room(32)))[1]).toBe(open);
    expect((await outputs('c2i', key, '72', 1, room(32), room(32))).slice(2)).toEqual([r, s]);
    expect([await result('c2v', open, '72', 1, r, s), await result('c2v', open, '73', 1, r, s)]).toEqual([1, 0]);
  });
}
