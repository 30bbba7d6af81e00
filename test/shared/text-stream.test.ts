import { readFileSync } from 'node:fs';
import { gzipSync, constants as zlib } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, it } from 'vitest';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { setTextPreferences } from '../../shared/text-reading.ts';
import { asUtf8 } from '../../shared/text-stream.ts';
import { encodeAs } from '../support/encodings.ts';
import { fixture } from '../support/files.ts';
import { cut, damaged, pieceSizes } from '../support/splits.ts';

const latin1 = (text) => Buffer.from(text, 'latin1');
const nameEncoding = (encoding) => setTextPreferences({ namedEncoding: () => encoding });
afterEach(() => nameEncoding(null));

async function read(pieces, options = {}) {
  const chunks = [];
  const advice = [];
  const onAdvice = ({ message }) => advice.push(message);
  for await (const chunk of asUtf8(pieces, { name: 'a.log', onAdvice, ...options })) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  return { bytes, text: bytes.toString(), advice };
}

const LINES = Array.from({ length: 300 }, (_, index) => `line ${index * 7919}\n`).join('');

describe('gzip', () => {
  it('gives every member, wherever the stream is cut', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.string(), { minLength: 1 }),
        fc.nat(3),
        pieceSizes,
        fc.boolean(),
        async (texts, padding, sizes, isLive) => {
          const members = texts.flatMap((text) => [gzipSync(`> ${text}`), Buffer.alloc(padding)]);
          const text = texts.map((each) => `> ${each}`).join('');
          expect(await read(cut(Buffer.concat(members), sizes), { isLive })).toMatchObject({ text, advice: [] });
        },
      ),
      { numRuns: 50 },
    ));

  it('gives what there is of a file that is cut off, and says so', async () => {
    const packed = gzipSync(LINES);
    for (const length of [5, packed.length >> 1, packed.length - 1]) {
      const { text, advice } = await read([packed.subarray(0, length)]);
      expect(LINES.startsWith(text)).toBe(true);
      expect(text.length).toBeGreaterThanOrEqual(length - 5);
      expect(advice).toEqual([expect.stringMatching('a.log is a gzip file that is cut off')]);
    }
  });

  it('never gives other lines in silence when it is damaged', () =>
    fc.assert(
      fc.asyncProperty(damaged(gzipSync(LINES), 3), async (bytes) => {
        const { text, advice } = await read([bytes]);
        expect(text === LINES || advice.some((message) => message.includes('gzip'))).toBe(true);
      }),
      { numRuns: 50 },
    ));

  it('says when something else follows', async () => {
    expect(await read([gzipSync('a\n'), latin1('b\n')])).toMatchObject({
      text: 'a\n',
      advice: [expect.stringMatching('other data')],
    });
  });

  it('unpacks to more than one piece, and stops at the limit', async () => {
    const packed = gzipSync('a'.repeat(256 * 1024));
    expect((await read([packed])).text).toHaveLength(256 * 1024);
    await expect(read([packed], { limit: 1024 })).rejects.toThrow('a.log, once unpacked, is larger than the limit');
  });

  it('may hold UTF-16, or a trace', async () => {
    expect((await read([gzipSync(encodeAs('utf-16le', '\ufeffcafé'))])).text).toBe('café');
    const trace = readFileSync(fixture('traces/c-O0-dwarf4-wamr/trace.txt'));
    const [plain] = await scanTraces([trace], 't');
    expect(await scanTraces([gzipSync(trace)], 't')).toEqual([plain]);
    const [short] = await scanTraces([gzipSync(trace).subarray(0, -4)], 't');
    expect(short).toMatchObject({ frames: plain.frames, notes: [expect.stringMatching('cut off')] });
  });
});

it.each([
  ['zip', latin1('PK\x03\x04\x14\0')],
  ['xz', latin1('\xfd7zXZ\0\0\x04')],
  ['zstd', latin1('\x28\xb5\x2f\xfd\x24')],
  ['bzip2', latin1('BZh91AY&SY\x01')],
  ['tar', gzipSync(latin1(`${'a.log'.padEnd(257, '\0')}ustar  \0`.padEnd(512, '\0')))],
])('refuses %s by name, even a byte at a time', async (format, bytes) => {
  for (const isLive of [false, true])
    await expect(read(cut(bytes, [format === 'tar' ? 40 : 1]), { isLive })).rejects.toThrow(
      `a.log is packed with ${format}`,
    );
});

describe('a log in a code page', () => {
  const log = 'boot\nE: Störung bei 90 °C\n';

  it('is inferred from a file, and not from a pipe; both say so', async () => {
    expect(await read([latin1(log)])).toMatchObject({
      text: log,
      advice: ['a.log:2: It is not UTF-8, and was read as windows-1252.'],
    });
    expect(await read([latin1(log)], { isLive: true })).toMatchObject({
      bytes: latin1(log),
      advice: [expect.stringMatching('a.log:2: It is not UTF-8, so some characters')],
    });
  });

  it('is found after a long stretch of ASCII', async () => {
    const start = LINES.repeat(50);
    expect(await read(cut(latin1(start + log), [50_000]))).toMatchObject({
      text: start + log,
      advice: [expect.stringMatching(':15002:')],
    });
  });

  it('is read as named, wherever it is cut', async () => {
    for (const [encoding, text, isLive] of [
      ['windows-1252', 'très\nStörung: 90 °C\né', true],
      ['shift_jis', '温度センサー\nok\n異常', false],
      ['gb18030', '状态\n温度 21\n', false],
      ['utf-32le', '\ufeffa😀\n', true],
    ]) {
      nameEncoding(encoding);
      const bytes = encodeAs(encoding, text);
      await fc.assert(
        fc.asyncProperty(pieceSizes, async (sizes) => {
          expect(await read(cut(bytes, sizes), { isLive })).toMatchObject({
            text: text.replace('\ufeff', ''),
            advice: [],
          });
        }),
        { numRuns: 30 },
      );
    }
  });

  it('keeps its bytes for a hex dump', async () => {
    nameEncoding('windows-1252');
    expect((await read([latin1(log)], { keepsBytes: true })).bytes).toEqual(latin1(log));
  });
});

describe('a log in UTF-8', () => {
  it('adds no warning to a trace for noise that lies outside it', async () => {
    const trace = readFileSync(fixture('traces/c-O0-dwarf4-wamr/trace.txt'));
    const [{ notes }] = await scanTraces([latin1('bo\xf6t\n'), trace], 't');
    expect(notes).toEqual([]);
  });

  it('keeps every byte when it has line noise', () =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array({ maxLength: 12 }), pieceSizes, fc.boolean(), async (noise, sizes, isLive) => {
        const bytes = Buffer.concat([latin1('rst:'), noise, Buffer.from('\n21 °C, Störung\n')]);
        expect((await read(cut(bytes, sizes), { isLive })).bytes).toEqual(bytes);
      }),
    ));

  it('keeps one stray byte, and its own lines under a named encoding', async () => {
    expect((await read([latin1('bo\xf6t\n')])).bytes).toEqual(latin1('bo\xf6t\n'));
    nameEncoding('windows-1252');
    const bytes = Buffer.concat([Buffer.from('21 °C\nStörung'), latin1('\xff\n')]);
    expect((await read([bytes])).bytes).toEqual(bytes);
  });

  it('gets no warning when a pipe cuts a character in two', async () => {
    const text = 'Störung 21 °C µs\n';
    expect(await read(cut(Buffer.from(text), [1]), { isLive: true })).toMatchObject({ text, advice: [] });
  });
});

it.each([
  ['a prompt', null, latin1('uart:~$ '), 'uart:~$ '],
  ['noise', null, latin1('a\xf6b'), 'a\ufffdb'],
  ['a code page', 'windows-1252', latin1('Größe> '), 'Größe> '],
  ['flushed gzip', null, gzipSync('ready\n', { finishFlush: zlib.Z_SYNC_FLUSH }), 'ready\n'],
])('passes on %s from a live pipe without asking for more', async (_, encoding, bytes, text) => {
  nameEncoding(encoding);
  let isClosed = false;
  function* pipe() {
    try {
      yield bytes;
      throw new Error('it waited for more');
    } finally {
      isClosed = true;
    }
  }
  const stream = asUtf8(pipe(), { isLive: true });
  expect(Buffer.from((await stream.next()).value).toString()).toBe(text);
  await stream.return();
  expect(isClosed).toBe(true);
});

it.each([
  ['UTF-16 after UTF-8', [Buffer.from('one\r\n'.repeat(60)), Buffer.from('error two\r\n', 'utf16le')], 1],
  ['UTF-8 after UTF-16', [Buffer.from('\ufeffone\r\n', 'utf16le'), Buffer.from('error two\r\n')], 1],
  ['two files of UTF-16', [Buffer.from('\ufeff温度上升了很多\r\n\ufeff二\r\n', 'utf16le')], 0],
])('warns of a log that is %s only if it garbles it', async (_, parts, count) => {
  const advice = [];
  const chunks = [];
  for await (const chunk of asUtf8([Buffer.concat(parts)], { onAdvice: ({ message }) => advice.push(message) }))
    chunks.push(chunk);
  expect(advice).toEqual(Array(count).fill(expect.stringContaining('partly UTF-16')));
  expect(Buffer.concat(chunks).toString()).not.toContain('\ufeff');
});
