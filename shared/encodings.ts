/** The encodings that wasmdock reads, the names that people know them by, and a decoder for each. */
import { concatBytes, NO_BYTES, viewOf } from './bytes.ts';

export const ENCODINGS = [
  'utf-8',
  'utf-16le',
  'utf-16be',
  'utf-32le',
  'utf-32be',
  'windows-874',
  'windows-1250',
  'windows-1251',
  'windows-1252',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'windows-1258',
  'iso-8859-2',
  'iso-8859-4',
  'iso-8859-5',
  'iso-8859-6',
  'iso-8859-7',
  'iso-8859-8',
  'iso-8859-13',
  'iso-8859-15',
  'koi8-r',
  'koi8-u',
  'macintosh',
  'x-mac-cyrillic',
  'cp437',
  'cp850',
  'cp852',
  'ibm866',
  'shift_jis',
  'euc-jp',
  'gb18030',
  'big5',
  'euc-kr',
] as const;

export type TextEncoding = (typeof ENCODINGS)[number];

/** Names from Windows, Python and iconv that are not among https://encoding.spec.whatwg.org/#names-and-labels */
const ALIASES: Record<string, TextEncoding> = {
  874: 'windows-874',
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gb18030',
  949: 'euc-kr',
  950: 'big5',
  65001: 'utf-8',
  gbk: 'gb18030',
  latin1: 'windows-1252',
  latin2: 'iso-8859-2',
  latin9: 'iso-8859-15',
  macroman: 'macintosh',
  maccyrillic: 'x-mac-cyrillic',
  utf16: 'utf-16le',
  utf32: 'utf-32le',
};

/** `Windows-1252`, `cp1252` and `1252` all give `1252`. */
function keyOf(name: string): string {
  const plain = name.toLowerCase().replace(/[\s_-]/g, '');
  return plain.replace(/^(?:windows|win|cp|ibm|oem|ms)(?=\d+$)/, '');
}

function withKey(key: string): TextEncoding | undefined {
  return Object.hasOwn(ALIASES, key) ? ALIASES[key] : ENCODINGS.find((encoding) => keyOf(encoding) === key);
}

/** Null if it is not the name of an encoding that can be read. */
export function encodingNamed(name: string): TextEncoding | null {
  try {
    return withKey(keyOf(name)) ?? withKey(keyOf(new TextDecoder(name).encoding)) ?? null;
  } catch {
    return null;
  }
}

/** Whether ASCII has its usual bytes in it, so that lines can be found before they are decoded. */
export function extendsAscii(encoding: TextEncoding): boolean {
  return !/^utf-(16|32)/.test(encoding);
}

/** Decodes a stream. Bytes that stand for no character become U+FFFD, and a leading byte-order mark is dropped. */
export interface Decoder {
  push(bytes: Uint8Array): string;
  /** What is left of a character that was cut off. */
  end(): string;
}

/** The characters from 0x80 up in the code pages of the Windows console, which `TextDecoder` does not have. */
const OEM_CODE_PAGES: Partial<Record<TextEncoding, string>> = {
  cp437:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
    '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0',
  cp850:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
    '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0',
  cp852:
    'ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐' +
    '└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u00ad˝˛ˇ˘§÷¸°¨˙űŘř■\u00a0',
};

function oemDecoder(upperHalf: string): Decoder {
  const push = (bytes: Uint8Array): string => {
    const utf16 = viewOf(new Uint8Array(2 * bytes.length));
    bytes.forEach((byte, index) => {
      utf16.setUint16(2 * index, byte < 0x80 ? byte : upperHalf.charCodeAt(byte - 0x80), true);
    });
    return new TextDecoder('utf-16le').decode(utf16);
  };
  return { push, end: () => '' };
}

function utf32Decoder(isLittleEndian: boolean): Decoder {
  let held = NO_BYTES;
  let isAtStart = true;
  const push = (bytes: Uint8Array): string => {
    const all = concatBytes([held, bytes]);
    const view = viewOf(all);
    const wholeLength = all.length - (all.length % 4);
    const characters: string[] = [];
    for (let at = 0; at < wholeLength; at += 4) {
      const code = view.getUint32(at, isLittleEndian);
      const isCharacter = code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
      const isMark = isAtStart && code === 0xfeff;
      if (!isMark) characters.push(isCharacter ? String.fromCodePoint(code) : '\ufffd');
      isAtStart = false;
    }
    held = all.subarray(wholeLength);
    return characters.join('');
  };
  return { push, end: () => (held.length > 0 ? '\ufffd' : '') };
}

export function decoderFor(encoding: TextEncoding): Decoder {
  const upperHalf = OEM_CODE_PAGES[encoding];
  if (upperHalf) return oemDecoder(upperHalf);
  if (encoding.startsWith('utf-32')) return utf32Decoder(encoding === 'utf-32le');
  const decoder = new TextDecoder(encoding);
  // Always as a stream. Otherwise Node, from 20.18.3 on, reads windows-1252 as Latin-1, and loses € and the rest of
  // 0x80 to 0x9f. https://github.com/nodejs/node/issues/60888
  return { push: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** Node's decoder sets aside several times its input, so a large file goes through it in pieces. */
const PIECE_BYTES = 64 * 1024;

export function decodeAs(encoding: TextEncoding, bytes: Uint8Array): string {
  // A stream of UTF-8 is decoded several times more slowly.
  if (encoding === 'utf-8') return new TextDecoder().decode(bytes);
  const decoder = decoderFor(encoding);
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    pieces.push(decoder.push(bytes.subarray(at, at + PIECE_BYTES)));
  return pieces.join('') + decoder.end();
}
