import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLineFacts } from '../../main/logs/line-facts.ts';
import { LineSplitter, textOfLine } from '../../main/logs/line-splitter.ts';
import { formatSyslog, syslogToLines } from '../../main/protocols/syslog.ts';
import { runsOf } from '../../renderer/logs/colours.ts';
import { commandWords } from '../../shared/command-words.ts';
import { numericFields } from '../../shared/log-values.ts';
import { stripEscapes } from '../../shared/text.ts';
import { asUtf8 } from '../../shared/text-stream.ts';
import { cut, pieceSizes } from '../support/splits.ts';

function rawLines(pieces) {
  const splitter = new LineSplitter();
  return [...pieces.flatMap((piece) => splitter.push(piece)), ...splitter.flush(true)];
}
const split = (pieces) => rawLines(pieces).map(textOfLine);
const NOW = Date.parse('2026-03-05T00:00:00Z');
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 40 });

describe('lines', () => {
  it('are the same however the bytes arrive, with any ending', () => {
    const line = fc.tuple(
      fc.string({ unit: 'grapheme', minLength: 1 }),
      fc.constantFrom('\n', '\r\n', '\r', '\n\r', '\r\r\n'),
    );
    fc.assert(
      fc.property(fc.array(line), pieceSizes, (lines, sizes) => {
        expect(split(cut(Buffer.from(lines.flat().join('')), sizes))).toEqual(lines.map(([text]) => text));
      }),
    );
  });

  it('join to the very bytes that came', () => {
    fc.assert(
      fc.property(madeOf('\r', '\n', '\0', '\xff', '\xe2', 'a'), pieceSizes, (text, sizes) => {
        const bytes = Buffer.from(`${text}\n`, 'latin1');
        expect(Buffer.concat(rawLines(cut(bytes, sizes)))).toEqual(bytes);
      }),
    );
  });

  it('keep the empty ones', () => {
    expect(split([Buffer.from('a\r\n\r\nb\n\n10%\r20%\r\n')])).toEqual(['a', '', 'b', '', '10%', '20%']);
  });

  it.each([
    ['x'.repeat(65536), [65536]],
    ['x'.repeat(65537), [65536, 1]],
    ['€'.repeat(50_000), [65535, 65535, 18930]],
  ])('are split at 64 KiB, between characters, with nothing dropped (%#)', (text, lengths) => {
    const lines = split(cut(Buffer.from(`${text}\r\n`), [4096]));
    expect(lines.map((line) => Buffer.byteLength(line))).toEqual(lengths);
    expect(lines.join('')).toBe(text);
  });

  it.each(['€', '😀', '\x1b[31m'])('are not cut inside %j by a pause', (whole) => {
    const splitter = new LineSplitter();
    const bytes = Buffer.from(`a${whole}b\n`);
    const lines = [
      ...splitter.push(bytes.subarray(0, 3)),
      ...splitter.flush(false),
      ...splitter.push(bytes.subarray(3)),
    ];
    expect(lines.map(textOfLine)).toEqual(['a', `${whole}b`]);
  });

  it('come from a file in any encoding, however it is read', async () => {
    const encodings = [
      (text) => Buffer.from(text),
      (text) => Buffer.from(text, 'utf16le'),
      (text) => Buffer.from(text, 'utf16le').swap16(),
    ];
    await fc.assert(
      fc.asyncProperty(
        fc.string({ unit: 'grapheme' }),
        fc.constantFrom(...encodings),
        pieceSizes,
        async (text, encode, sizes) => {
          const chunks = [];
          for await (const chunk of asUtf8(cut(encode(`\ufeffx${text}`), sizes))) chunks.push(chunk);
          expect(Buffer.concat(chunks).toString()).toBe(`x${text}`);
        },
      ),
    );
  });
});

describe('a line tells', () => {
  it.each([
    ['\x1b[31m[00:01:01.204,711] <err> os: fault', { level: 'error', source: 'os', uptime: 61.204711 }],
    ['uart:~$ [0000012345] <inf> net_if: error: none', { level: 'info', source: 'net_if', uptime: null }],
    ['[    1.500000] <dbg> [  0 main] app: f: x', { level: 'debug', source: 'app', uptime: 1.5 }],
    [
      '[2026-03-01T09:15:02.120,000Z] <wrn> bt: weak',
      { level: 'warn', source: 'bt', deviceTime: '2026-03-01T09:15:02.120Z' },
    ],
    ['E: Image in the primary slot is not valid!', { level: 'error', source: null }],
    ['\x1b[0;33mW (1234) wifi station: weak\x1b[0m', { level: 'warn', source: 'wifi station', uptime: 1.234 }],
    ['V (12:34:56.789) heap: x', { level: 'debug', source: 'heap' }],
    ['[00:01:02:003 - 7F]: warning: allocate 9 bytes memory failed', { level: 'warn', uptime: 62.003 }],
    ['App echo got request, url /echo, action 1', { level: 'debug', source: 'echo' }],
    ['Got exception running wasm code: Exception: unreachable', { level: 'error' }],
    ['12.000345: hello', { level: 'info', uptime: 12.000345 }],
    [
      '[2026-03-01T09:15:02Z WARN  wasefire_scheduler] Applet trapped',
      { level: 'warn', source: 'wasefire_scheduler', deviceTime: '2026-03-01T09:15:02.000Z' },
    ],
    ['0.500000 [ERROR] oops', { level: 'error', uptime: 0.5 }],
    [
      '2026-03-01T09:15:02.120Z [00:00:01.000,000] <wrn> os: saved by wasmdock',
      { level: 'warn', source: 'os', deviceTime: '2026-03-01T09:15:02.120Z' },
    ],
    [
      '<131>1 2026-03-01T10:15:02.120+01:00 dock-01 thermo - - [m a="x\\"]"][n] \ufeffsensor timeout',
      {
        level: 'error',
        source: 'dock-01/thermo',
        deviceTime: '2026-03-01T09:15:02.120Z',
        data: '[m a="x\\"]"][n]',
        text: 'sensor timeout',
      },
    ],
    ['<15>1 - - - - - -', { level: 'debug', source: null, deviceTime: null, text: '' }],
    [
      '<12>Mar  1 09:15:02 dock app[7]: low',
      { level: 'warn', source: 'dock/app', deviceTime: new Date(2026, 2, 1, 9, 15, 2).toJSON(), text: 'low' },
    ],
    [
      '<13>Dec 31 23:59:59 app: no host: yet',
      { source: 'app', deviceTime: new Date(2025, 11, 31, 23, 59, 59).toJSON(), text: 'no host: yet' },
    ],
    ['<11>disk full: sorry', { level: 'error', source: null, text: 'disk full: sorry' }],
    [
      'Mar  1 09:15:02 dock app: error: x',
      { level: 'error', source: 'dock/app', text: 'Mar  1 09:15:02 dock app: error: x' },
    ],
    ['<11>Error: disk full', { source: 'Error', text: 'Error: disk full' }],
    ['<14>http://example/x failed', { source: null, text: 'http://example/x failed' }],
    ['<999>not syslog', { level: 'info', text: '<999>not syslog' }],
    ['0 errors so far', { level: 'info', source: null, uptime: null, deviceTime: null }],
  ])('of itself: %j', (line, facts) => {
    expect(readLineFacts(line, NOW)).toMatchObject(facts);
  });

  it('something whatever it holds, and loses none of its end', () => {
    const pieces = [
      '<13>',
      '1 ',
      '- ',
      '[',
      ']',
      '"',
      '\\',
      'Mar  1 09:15:02 ',
      '2026-13-45T99:00:00Z ',
      'a: ',
      'E (1) ',
      '<err> ',
    ];
    fc.assert(
      fc.property(madeOf(...pieces), (line) => {
        const { text, uptime, deviceTime } = readLineFacts(line, NOW);
        expect([line.endsWith(text), Number.isNaN(uptime), Number.isNaN(Date.parse(deviceTime ?? '2026'))]).toEqual([
          true,
          false,
          false,
        ]);
      }),
    );
  });

  it('what was put in a syslog message, on each of its lines', () => {
    const words = fc.array(fc.string({ unit: 'grapheme-ascii', minLength: 1 }), { minLength: 1 });
    fc.assert(
      fc.property(words, fc.constantFrom('debug', 'info', 'warn', 'error'), (lines, level) => {
        const message = formatSyslog({
          level,
          time: '2026-03-01T09:15:02.120Z',
          host: 'my dock',
          app: 'a',
          messageId: 'm',
          text: lines.join('\r\n'),
        });
        const facts = split([syslogToLines(Buffer.from(`${message}\n\0`))]).map((line) => readLineFacts(line, NOW));
        expect(facts).toMatchObject(lines.map((text) => ({ text, level, source: 'my_dock/a' })));
      }),
    );
  });

  it.each([
    ['[00:00:01.204,711] <inf> env: temp=21.5C rh: 40% n=-1e3', { temp: 21.5, rh: 40, n: -1000 }],
    ['{"x": 1, "y": "2"} >z:3', { x: 1, z: 3 }],
    ['1.5,\t-2', { 'value 1': 1.5, 'value 2': -2 }],
    ['ip=10.0.0.1 at: 12:30 pc=0x1f00 id=12ab34 day=2026-03-01', {}],
  ])('its numeric fields: %j', (line, fields) => {
    expect(Object.fromEntries(numericFields(line))).toEqual(fields);
  });
});

describe('colour codes', () => {
  it('become styles, around what a search found', () => {
    expect(runsOf('a\x1b[1;31mbc\x1b[8;5md\x1b[2J\x1b[me', [[2, 4]])).toEqual([
      { text: 'a', pen: {}, isFound: false },
      ...['b', 'c', 'd'].map((text) => ({
        text,
        pen: { fontWeight: 'bold', color: 'var(--ansi-1)' },
        isFound: text !== 'b',
      })),
      { text: 'e', pen: {}, isFound: false },
    ]);
  });

  it('never take text with them', () => {
    fc.assert(
      fc.property(madeOf('\x1b[38;5;200m', '\x1b[48;2;1m', '\x1b[m', '\x1b[K', 'a', '€'), fc.nat(9), (line, at) => {
        expect(
          runsOf(line, [[at, at + 2]])
            .map(({ text }) => text)
            .join(''),
        ).toBe(stripEscapes(line));
      }),
    );
  });
});

it('splits a command as quoted, with nothing else special', () => {
  expect(commandWords(`C:\\bin\\rtt --elf="my app.elf" '' $HOME;x`)).toEqual([
    'C:\\bin\\rtt',
    '--elf=my app.elf',
    '',
    '$HOME;x',
  ]);
  expect(commandWords('a "b')).toBeNull();
  fc.assert(
    fc.property(fc.array(madeOf('a', ' ', '"', '\\', '$')), (words) => {
      expect(commandWords(words.map((word) => `'${word}'`).join(' '))).toEqual(words);
    }),
  );
});
