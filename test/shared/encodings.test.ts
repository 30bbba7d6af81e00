import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodePayload } from '../../main/protocols/wamr/payload.ts';
import { scenarioFrom } from '../../main/scenarios/from-recording.ts';
import { readScenario } from '../../main/scenarios/scenario.ts';
import { readMock } from '../../main/simulator/setup/mock-file.ts';
import { decodeAs, decoderFor, ENCODINGS, encodingNamed } from '../../shared/encodings.ts';
import { decodeFile, decodeText } from '../../shared/text.ts';
import { encodeAs } from '../support/encodings.ts';
import { cut, pieceSizes } from '../support/splits.ts';

const named = (encoding) => ({ namedEncoding: () => encoding });
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('a named encoding', () => {
  it.each([
    ['cp1252', '80 93 f6 94 96', '€“ö”–'],
    ['Latin-1', 'b0 43', '°C'],
    ['1250', 'a3 f3 64 9f', 'Łódź'],
    ['windows-1251', 'd1 e1 ee e9', 'Сбой'],
    ['KOI8-R', 'f3 c2 cf ca', 'Сбой'],
    ['cp866', '91 a1 ae a9', 'Сбой'],
    ['IBM437', '94 f8 e6 ea', 'ö°µΩ'],
    ['850', '94 e1 9d b7', 'ößØÀ'],
    ['cp852', '9d a2 64 ab', 'Łódź'],
    ['Mac Roman', '9a a1 43', 'ö°C'],
    ['sjis', '88 d9 8f ed 81 8e', '異常℃'],
    ['GB2312', 'b9 ca d5 cf', '故障'],
    ['gbk', 'd7 b4 cc ac', '状态'],
    ['cp950', 'ac 47 bb d9', '故障'],
    ['cp949', 'bf c0 b7 f9', '오류'],
    ['UTF-16', '7b 6b 0a 00', '死\n'],
  ])('%s reads %s as %s', (name, hex, text) => {
    expect(decodeFile('a.csv', Buffer.from(hex.replaceAll(' ', ''), 'hex'), named(encodingNamed(name)))).toBe(text);
  });

  it('is one that is listed, or none', () => {
    expect(ENCODINGS.map(encodingNamed)).toEqual(ENCODINGS);
    expect(['', 'ansi', 'constructor', 'utf-7', 'cp1'].map(encodingNamed)).toEqual(Array(5).fill(null));
  });

  it('leaves UTF-8 alone, and refuses bytes that it does not have', () => {
    for (const encoding of ['windows-1252', 'gb18030', 'shift_jis', 'utf-16le'])
      expect(decodeFile('a.csv', Buffer.from('Störung 21 °C'), named(encoding))).toBe('Störung 21 °C');
    expect(() => decodeFile('a.csv', latin1('a\nb\x81'), named('windows-1252'))).toThrow(
      'a.csv:2: It is neither UTF-8 nor windows-1252.',
    );
    const mixed = Buffer.concat([Buffer.from('Störung\n'), latin1('21 °C')]);
    expect(() => decodeFile('a.csv', mixed, named('windows-1252'))).toThrow(
      'a.csv:2: This line has bytes that are not',
    );
  });

  it('decodes the same wherever a stream is cut', () => {
    const encodings = fc.constantFrom('utf-32le', 'utf-32be', 'utf-16le', 'windows-1252', 'cp850');
    fc.assert(
      fc.property(encodings, fc.uint8Array({ maxLength: 60 }), pieceSizes, (encoding, bytes, sizes) => {
        const decoder = decoderFor(encoding);
        const pieces = cut(bytes, sizes).map((piece) => decoder.push(piece));
        expect(pieces.join('') + decoder.end()).toBe(decodeAs(encoding, bytes));
      }),
    );
  });
});

describe('with no encoding named', () => {
  it('reads Unicode in every form, with a mark or without', () => {
    const forms = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be');
    const texts = fc.string({ unit: 'grapheme', maxLength: 3 }).map((text) => `${'steps: '.repeat(8)}${text}`);
    fc.assert(
      fc.property(forms, fc.constantFrom('', '\ufeff'), texts, (form, mark, text) => {
        expect(decodeFile('a.yaml', encodeAs(form, mark + text))).toBe(text);
      }),
    );
  });

  it.each([
    ['windows-1252', 'no-log: Störung'],
    ['windows-1252', 'time_ms;Temp °C;Dauer (µs)'],
    ['windows-1252', 'name: „Größe“ – 5 €'],
    ['windows-1250', 'log: Błąd połączenia z urządzeniem'],
    ['windows-1251', 'log: Ошибка датчика температуры, повторите попытку'],
    ['cp850', 'log: Störung, Prüfung bei 21 °C'],
    ['macintosh', 'log: Störung, Prüfung der Zähler'],
    ['shift_jis', 'log: 温度センサーの異常'],
    ['gb18030', 'log: 温度传感器故障，请重新启动设备'],
    ['big5', 'log: 溫度感測器故障，請重新啟動'],
    ['euc-kr', 'log: 온도 센서 오류가 발생했습니다 다시 시작하십시오'],
  ])('infers %s from %j, and says so', (encoding, text) => {
    const said = [];
    const preferences = { ...named(null), onInferred: ({ message }) => said.push(message) };
    expect(decodeFile('a.yaml', encodeAs(encoding, `a:\n${text}\n`), preferences)).toBe(`a:\n${text}\n`);
    expect(said).toEqual([`a.yaml:2: It is not UTF-8, and was read as ${encoding}.`]);
  });

  it('refuses a tie, with the line and the readings, where text that is only shown gets U+FFFD', () => {
    const bytes = latin1('a:\r\nlog: très bien');
    expect(() => decodeFile('s.yaml', bytes)).toThrow(
      expect.objectContaining({
        code: 'malformed-file',
        message: 's.yaml:2: It is not UTF-8, and could have "très" (windows-1252) or "trčs" (windows-1250).',
        hint: expect.stringContaining('--encoding'),
      }),
    );
    expect(decodeText(bytes)).toBe('a:\r\nlog: tr\ufffds bien');
  });

  it('takes a declaration, unless the file has been saved as UTF-8 since', () => {
    const text = '# -*- coding: cp1250 -*-\nlog: trčs';
    expect(decodeFile('s.yaml', encodeAs('windows-1250', text), named('windows-1252'))).toBe(text);
    expect(decodeFile('s.yaml', Buffer.from(text))).toBe(text);
  });

  it('lets a doubt pass in a comment, and nowhere else', () => {
    expect(readMock({ name: 'm.toml', text: decodeFile('m.toml', latin1('ops = [] # très')) })).toEqual([]);
    expect(decodeFile('e.mjs', latin1('f(); // très'))).toMatch('f();');
    for (const [name, text] of [
      ['s.yaml', 'log: "a # très"'],
      ['s.yaml', 'log: a#très'],
      ['e.mjs', 'f("//très")'],
      ['a.csv', '# très'],
    ])
      expect(() => decodeFile(name, latin1(text))).toThrow(`${name}:1: It is not UTF-8`);
  });

  it('gives any bytes a text or a named refusal, and never a lost character in silence', () => {
    fc.assert(
      fc.property(fc.uint8Array({ min: 0x20, maxLength: 12 }), (bytes) => {
        let text = '';
        try {
          text = decodeFile('a.csv', bytes);
        } catch (error) {
          expect(error.code).toBe('malformed-file');
        }
        expect(text).not.toContain('\ufffd');
      }),
    );
  });

  it('names an archive or a workbook', () => {
    expect(() => decodeFile('a.xlsx', latin1('PK\x03\x04'))).toThrow('a.xlsx is a spreadsheet');
    expect(() => decodeFile('a.csv.gz', latin1('\x1f\x8b\x08'))).toThrow('packed with gzip');
  });
});

describe('a scenario', () => {
  const read = (text) => readScenario({ name: 's.yaml', text }, 'wamr', null);
  const finds = (written, line) => read(`steps:\n  - expect:\n      no-log: ${written}`).checks[0].markLines([line])[0];

  it('may not look for a character that was lost, unless it is spelled out', () => {
    expect(() => finds('St\ufffdrung', '')).toThrow('s.yaml:3: A character here was lost');
    expect(finds('"a\\uFFFD" # \ufffd', 'a\ufffd')).toBe(true);
  });

  it('is recorded with that character spelled out', () => {
    const inputs = [{ atMs: 0, action: { type: 'click', text: 'a\ufffd' } }];
    const { scenario } = scenarioFrom('s.yaml', {}, { inputs, seed: 0, lengthMs: 1, store: [] }, () => 'a.wasm');
    expect(read(scenario.text).steps[0].actions).toEqual([inputs[0].action]);
  });

  it('finds text however its accents and spaces are encoded', () => {
    expect(finds('Sto\u0308rung\u00a0A', 'Störung A')).toBe(true);
    expect(finds('Störung', 'Sto\u0308rung')).toBe(true);
    expect(finds('Störung', 'Storung')).toBe(false);
  });

  it('may be indented with no-break spaces, and takes compound durations', () => {
    expect(read('steps:\n\u00a0\u00a0-\u00a0advance:\u00a01h 30m').steps).toMatchObject([{ ms: 5_400_000 }]);
  });
});

it('reads a JSON payload in a code page, and sends raw bytes as they are', () => {
  const json = '{"a": "très"}';
  const file = { name: 'p.json', encoding: 'windows-1252' };
  expect(encodePayload({ bytes: latin1(json), as: 'auto', file })).toEqual(
    encodePayload({ bytes: Buffer.from(json), as: 'auto' }),
  );
  expect(encodePayload({ bytes: latin1(json), as: 'raw', file }).payload).toEqual(latin1(json));
  expect(encodePayload({ bytes: latin1('{"a": "21 °C"}'), as: 'json' }).warnings.join()).toMatch(
    'read as windows-1252',
  );
});
