import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeBundle, encodeBundle } from '../../main/images/wfb.ts';
import { fail, WasefireError } from '../../main/protocols/wasefire/errors.ts';
import { SocketFraming } from '../../main/protocols/wasefire/framing.ts';
import { requestCodec, responseCodec, SERVICES } from '../../main/protocols/wasefire/services.ts';
import { splitTrailer, withTrailer } from '../../main/protocols/wasefire/trailer.ts';
import { decode, encode, u32 } from '../../main/protocols/wasefire/wire.ts';
import { FormatError } from '../../main/wasm/reader.ts';
import { DockError } from '../../shared/errors.ts';
import { cut, damaged, pieceSizes } from '../support/splits.ts';
import { hex, unhex } from '../support/wasefire.ts';

const version = unhex('01');

describe('the wire encoding', () => {
  it.each([
    [
      'platformInfo3',
      '00 00 00 01 00 00 01 03 06',
      {
        serial: unhex(''),
        appletKind: 'wasm',
        side: 'B',
        running: { name: '', version: unhex('') },
        opposite: fail('World:NotEnough'),
      },
    ],
    [
      'platformInfo2',
      '00 01 ab 01 01 01 02 00 01 01',
      { serial: unhex('ab'), appletKind: 'pulley', side: 'B', version: unhex('02'), opposite: version },
    ],
    [
      'platformInfo1',
      '00 01 ab 00 01 01 01 03 02',
      { serial: unhex('ab'), side: 'A', version, opposite: fail('World:NotFound') },
    ],
    ['platformInfo0', '00 01 ab 01 01', { serial: unhex('ab'), version }],
    ['platformUpdate', '00 00 80 10 b0 01', { kind: 'start', value: { chunkSize: 2048, pages: 176 } }],
    ['appletExitStatus', '00 01 02', 'trapped'],
    ['appletResponse', '00 00', null],
    ['apiVersion', '01 81 81 80 02', new WasefireError(0x81, 0x8001)],
  ])('a response to %s: %s', (service, bytes, value) => {
    expect(decode(responseCodec(service), unhex(bytes))).toEqual(value);
    expect(encode(responseCodec(service), value)).toEqual(unhex(bytes));
  });

  it.each([
    ['09 02', 'appletInstall0', { kind: 'finish', value: null }],
    ['15 02 01 aa', 'appletInstall2', { kind: 'write', value: unhex('aa') }],
    ['0e ac 02', 'platformClearStore', 300],
  ])('the request %s', (bytes, kind, value) => expect(encode(requestCodec(), { kind, value })).toEqual(unhex(bytes)));

  it('names errors as upstream does, and gives applets their complement', () => {
    expect([new WasefireError(0x81, 0x8001).message, fail('World:NotImplemented').result]).toEqual([
      '[81]:[8001]',
      -196610,
    ]);
  });

  it.each(['8000', 'ffffffff10', 'ffffffff8f00'])('refuses the varint %s', (bytes) => {
    expect(() => decode(u32, unhex(bytes))).toThrow('User:InvalidArgument');
  });

  it('has one encoding for whatever it accepts, and refuses that cut at any point', () => {
    const codecs = [requestCodec(), ...Object.keys(SERVICES).map(responseCodec)];
    const smallBytes = fc.array(fc.oneof({ weight: 9, arbitrary: fc.nat(3) }, fc.nat(255)), { maxLength: 9 });
    let accepted = 0;
    const check = (bytes: number[]) => {
      const message = Uint8Array.from(bytes);
      for (const codec of codecs) {
        let value: unknown;
        try {
          value = decode(codec, message);
        } catch (error) {
          if (error instanceof WasefireError) continue;
          throw error;
        }
        accepted++;
        expect(encode(codec, value)).toEqual(message);
        for (let end = 0; end < message.length; end++)
          expect(() => decode(codec, message.subarray(0, end))).toThrow('User:InvalidLength');
      }
    };
    fc.assert(fc.property(smallBytes, check), { numRuns: 2000 });
    expect(accepted).toBeGreaterThan(500);
  });

  it('puts the metadata and the length behind an applet', () => {
    const payload = withTrailer(unhex('aabb'), { name: 'hi', version });
    expect(payload).toEqual(unhex('aa bb 02 68 69 01 01 00 00 00 02'));
    expect(splitTrailer(payload)).toEqual({ applet: unhex('aabb'), about: { name: 'hi', version } });
  });

  it.each([
    ['no room for the length', '00 00 00', 'User:InvalidLength'],
    ['a length past the end', 'aa bb 00 00 00 03', 'User:InvalidState'],
    ['no metadata behind the applet', 'aa bb 00 00 00 02', 'User:InvalidLength'],
  ])('refuses a trailer with %s, with the error that a board gives', (_, payload, error) => {
    expect(() => splitTrailer(unhex(payload))).toThrow(error);
  });
});

describe('framing on a socket', () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 200, size: 'max' }), { minLength: 1, maxLength: 3 });
  const streamOf = (sent) => Buffer.concat(sent.map((message) => new SocketFraming().encode(message)));
  const receive = (pieces) => {
    const framing = new SocketFraming();
    return pieces.flatMap((piece) => [...framing.push(piece)]).map(hex);
  };

  it('survives a split at every point', () => {
    const check = (sent) => {
      const stream = streamOf(sent);
      for (let at = 0; at <= stream.length; at++)
        expect(receive([stream.subarray(0, at), stream.subarray(at)])).toEqual(sent.map(hex));
    };
    fc.assert(fc.property(messages, check), { numRuns: 20 });
  });

  it('carries messages of many lengths, in pieces of any size', () => {
    const sent = Array.from({ length: 192 }, (_, length) => new Uint8Array(length).fill(length));
    fc.assert(
      fc.property(pieceSizes, (sizes) => void expect(receive(cut(streamOf(sent), sizes))).toEqual(sent.map(hex))),
      { numRuns: 10 },
    );
  });

  it('answers damage with messages or a format error, and nothing else', () => {
    const outcomes = new Set();
    fc.assert(
      fc.property(damaged(streamOf([unhex('000b'), new Uint8Array(70)])), (stream) => {
        try {
          outcomes.add(receive([stream]).constructor);
        } catch (error) {
          outcomes.add(error.constructor);
        }
      }),
    );
    expect(outcomes).toEqual(new Set([Array, FormatError]));
  });
});

describe('bundles', () => {
  const BUNDLES = [
    [
      '3a5ef12e 01 00 026869 0101 02aabb',
      { contents: 'applet', kind: 'wasm', name: 'hi', version, data: unhex('aabb') },
    ],
    [
      '3a5ef12e 00 0170 0102 01aa 01bb',
      { contents: 'platform', name: 'p', version: unhex('02'), sideA: unhex('aa'), sideB: unhex('bb') },
    ],
  ];

  it.each(BUNDLES)('%s is read and written, and refused if cut or extended', (text, bundle) => {
    const bytes = unhex(text);
    expect([decodeBundle('a.wfb', bytes), encodeBundle(bundle)]).toEqual([bundle, bytes]);
    for (let end = 4; end < bytes.length; end++)
      expect(() => decodeBundle('a.wfb', bytes.subarray(0, end))).toThrow('a.wfb is not a valid bundle');
    expect(() => decodeBundle('a.wfb', unhex(`${text}00`))).toThrow('past its end');
  });

  it('explains any damage', () => {
    const check = (bytes) => {
      try {
        expect(decodeBundle('a.wfb', bytes).name).toMatch(/^[!-~]*$/);
      } catch (error) {
        expect(error).toBeInstanceOf(DockError);
      }
    };
    fc.assert(fc.property(damaged(unhex(BUNDLES[0][0]), 4), check), { numRuns: 1000 });
  });
});
