import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromHex, toHex } from '../../shared/bytes.ts';
import { decodeText, LINE_BREAK, printable, printableInColour } from '../../shared/text.ts';
import { SAVED_AS } from '../support/splits.ts';

it.each(Object.keys(SAVED_AS))('reads text saved as %s', (form) => {
  expect(decodeText(SAVED_AS[form]('café\nsecond')).split(LINE_BREAK)).toEqual(['café', 'second']);
});

it('keeps colour, and nothing else that a terminal acts on', () => {
  const hostile = '\x1b]0;title\x07\x1b[2J\x1b[31mred\x1b[0m\r\x9b\u202e\tok';
  expect(printable(hostile)).toBe('red\\x0d\\x9b\\u202e\tok');
  expect(printableInColour(hostile)).toBe('\x1b[31mred\x1b[0m\\x0d\\x9b\\u202e\tok');
});

it('leaves no control character, however escapes are nested', () => {
  const parts = fc.array(fc.constantFrom('\x1b', '[', ']', '2J', 'm', '\x07', '\\', '\0', '\x9b', 'a'));
  fc.assert(fc.property(parts, (text) => void expect(printable(text.join(''))).not.toMatch(/\p{Cc}/u)));
});

it('reads hex as people write it', () => {
  expect(['0a1b', '0A 1B', '0a:1b', '0x0a, 0x1B\n'].map((text) => toHex(fromHex(text)))).toEqual(Array(4).fill('0a1b'));
  expect(['0a1', '0 a', 'zz'].map(fromHex)).toEqual([null, null, null]);
  fc.assert(fc.property(fc.uint8Array(), (bytes) => void expect(fromHex(toHex(bytes))).toEqual(bytes)));
});
