import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describePayload, encodePayload } from '../../main/protocols/wamr/payload.ts';
import { SAVED_AS } from '../support/splits.ts';

const encode = (contents, as = 'auto') => encodePayload({ bytes: Buffer.from(contents), as });
const attributesOf = (contents) =>
  describePayload(encode(contents)).attributes.map(({ key, type, value }) => [key, type, value]);

it("takes plain JSON with host_tool's meaning, and a type where one is asked for", () => {
  const json =
    '{"n":3,"on":true,"s":"é","b":[1,-1],"i":{"int32":-3},"big":{"UINT64":"18446744073709551615"},"h":{"bytes":"00ff"}}';
  expect(attributesOf(json)).toEqual([
    ['n', 'float64', 3],
    ['on', 'bool', true],
    ['s', 'string', 'é'],
    ['b', 'bytes', [1, 255]],
    ['i', 'int32', -3],
    ['big', 'uint64', '18446744073709551615'],
    ['h', 'bytes', [0, 255]],
  ]);
});

it.each(Object.keys(SAVED_AS))('reads a JSON file saved as %s', (form) => {
  expect(attributesOf(SAVED_AS[form]('{\n"name": "café"\n}\n'))).toEqual([['name', 'string', 'café']]);
});

it('says what it had to leave out', () => {
  expect(encode('{"a":null,"b":{"x":1},"c":1}').warnings).toEqual([
    expect.stringContaining('"a"'),
    expect.stringContaining('"b"'),
  ]);
});

it.each([
  ['{"a":{"int8":128}}', '-128 to 127'],
  ['{"a":{"uint8":-1}}', '0 to 255'],
  ['{"a":{"int32":1.5}}', 'whole number'],
  ['{"a":{"int64":9007199254740993}}', 'in quotes'],
  ['{"a":{"float32":1e39}}', 'range'],
  ['{"a":[256]}', '-128 to 255'],
  ['{"a":{"i32":1}}', 'int32'],
  ['{"a":"\\u0000"}', 'no NUL'],
  ['{"":1}', 'another name'],
  ['{a:1}', 'raw bytes'],
  [Buffer.from('{"a":"tr\xe8s"}', 'latin1'), 'UTF-8'],
])('refuses %s instead of changing it', (json, advice) => {
  expect(() => encode(json)).toThrow(
    expect.objectContaining({ code: 'bad-payload', hint: expect.stringContaining(advice) }),
  );
});

it('sends what is not JSON byte for byte', () => {
  expect(describePayload(encode('hello'))).toMatchObject({ format: 98, payload: 'hello' });
  expect(describePayload(encode([0x7b, 0, 1]))).toMatchObject({ format: 98, payload: null, hex: '7b0001' });
  expect(describePayload(encode('{"a":1}', 'raw'))).toMatchObject({ format: 98, payload: '{"a":1}' });
});

it('either refuses any JSON object or accounts for each of its keys', () => {
  fc.assert(
    fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (object) => {
      let encoded: ReturnType<typeof encode>;
      try {
        encoded = encode(JSON.stringify(object));
      } catch (error) {
        expect(error.code).toBe('bad-payload');
        return;
      }
      expect(describePayload(encoded).attributes.length + encoded.warnings.length).toBe(Object.keys(object).length);
    }),
  );
});
