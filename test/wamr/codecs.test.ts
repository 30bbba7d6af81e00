import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeContainer, encodeContainer, integerRange } from '../../main/protocols/wamr/container.ts';
import { encodeFrame, FrameDecoder } from '../../main/protocols/wamr/frame.ts';
import { decodeRequest, decodeResponse, encodeRequest, encodeResponse } from '../../main/protocols/wamr/packets.ts';
import { INTEGER_TYPES } from '../../shared/model/messages.ts';
import { cut, damaged, pieceSizes } from '../support/splits.ts';

const text = fc.string({ unit: 'grapheme' }).filter((value) => !value.includes('\0'));
const u32 = fc.nat(0xffffffff);

function decodeAll(pieces: Uint8Array[]) {
  const decoder = new FrameDecoder();
  const items = [...pieces.flatMap((piece) => [...decoder.push(piece)]), ...decoder.resync()];
  return {
    frames: items
      .filter(({ kind }) => kind === 'frame')
      .map(({ type, body }) => ({ type, body: new Uint8Array(body) })),
    noise: Buffer.concat(items.filter(({ kind }) => kind === 'noise').map(({ bytes }) => bytes)),
    oversized: items.filter(({ kind }) => kind === 'oversized'),
  };
}

describe('frames', () => {
  const frame = fc.record(
    { type: fc.constantFrom(2, 3, 4), body: fc.uint8Array({ maxLength: 60 }) },
    { noNullPrototype: true },
  );
  const noise = fc.array(fc.constantFrom(0x12, 0x41, 0x00, 0x0a)).map((bytes) => Uint8Array.from(bytes));

  it('come out the same however the stream is split, with the noise between them', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(noise, frame)), pieceSizes, (parts, sizes) => {
        const stream = Buffer.concat(parts.flatMap(([before, each]) => [before, encodeFrame(each)]));
        const decoded = decodeAll(cut(stream, sizes));
        expect(decoded.frames).toEqual(parts.map(([, each]) => each));
        expect(decoded.noise).toEqual(Buffer.concat(parts.map(([before]) => before)));
      }),
    );
  });

  it('account for every byte of any stream', () => {
    const bytes = fc
      .array(fc.constantFrom([0x12, 0x34, 0, 3], [0x12], [0, 0, 0], [1], [0xff]))
      .map((parts) => Uint8Array.from(parts.flat()));
    fc.assert(
      fc.property(bytes, pieceSizes, (stream, sizes) => {
        const { frames, noise: skipped } = decodeAll(cut(stream, sizes));
        expect(frames.reduce((size, { body }) => size + 8 + body.length, skipped.length)).toBe(stream.length);
      }),
    );
  });

  it('are refused past 16 MiB from the header alone', () => {
    const next = { type: 3, body: Uint8Array.of(7) };
    const { frames, oversized } = decodeAll([Buffer.from('1234000301000001', 'hex'), encodeFrame(next)]);
    expect(oversized).toEqual([{ kind: 'oversized', length: 16 * 1024 * 1024 + 1 }]);
    expect(frames).toEqual([next]);
  });
});

describe('packets', () => {
  const common = { format: fc.nat(0xffff), mid: u32, payload: fc.uint8Array() };

  it.each([
    ['request', fc.record({ ...common, action: fc.nat(255), sender: u32, url: text }), encodeRequest, decodeRequest],
    ['response', fc.record({ ...common, status: fc.nat(255), receiver: u32 }), encodeResponse, decodeResponse],
  ])('a %s reads back, and is refused if it is any longer or shorter', (_kind, packets, encode, decode) => {
    fc.assert(
      fc.property(packets, fc.nat(), (packet, length) => {
        const bytes = encode(packet);
        expect(decode(bytes)).toEqual(packet);
        expect(decode(bytes.subarray(0, length % bytes.length))).toBeNull();
        expect(decode(Buffer.concat([bytes, Buffer.of(0)]))).toBeNull();
      }),
    );
  });
});

describe('attribute containers', () => {
  const exact = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));
  const values = {
    ...Object.fromEntries(INTEGER_TYPES.map((type) => [type, fc.bigInt(...integerRange(type)).map(exact)])),
    float32: fc.constantFrom(0.1, -2.5, 3.4028235e38, 'NaN'),
    float64: fc.double().map((value) => (Number.isFinite(value) ? value : String(value))),
    bool: fc.boolean(),
    string: text,
    bytes: fc.array(fc.nat(255), { maxLength: 300 }),
  };
  const attribute = fc.oneof(
    ...Object.entries(values).map(([type, value]) => fc.record({ key: text, type: fc.constant(type), value })),
  );

  it('read back, with every type', () => {
    fc.assert(
      fc.property(text, fc.array(attribute), (tag, attributes) => {
        expect(decodeContainer(encodeContainer({ tag, attributes }))).toEqual({ tag, attributes });
      }),
    );
  });

  it('give null or attributes that can be written again, whatever the damage', () => {
    const attributes = [
      { key: 'a', type: 'string', value: 'text' },
      { key: 'b', type: 'bytes', value: [1, 2] },
      { key: 'c', type: 'int64', value: 5 },
    ];
    fc.assert(
      fc.property(damaged(encodeContainer({ tag: 't', attributes }), 0, 50), (bytes) => {
        const container = decodeContainer(bytes);
        expect(container && decodeContainer(encodeContainer(container))).toEqual(container);
      }),
    );
  });
});
