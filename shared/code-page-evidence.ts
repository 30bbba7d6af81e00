/**
 * Finds the code pages in which some bytes make sense as text. A statistical detector always names a winner, and needs
 * paragraphs to be right; a scenario may have one umlaut. So this only rules code pages out, and leaves a tie a tie.
 */
import { decodeAs, type TextEncoding } from './encodings.ts';

/** The likeliest come first, since that is the order in which they are offered. */
const WINDOWS_AND_UNIX: TextEncoding[] = [
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'gb18030',
  'shift_jis',
  'big5',
  'euc-kr',
  'windows-1254',
  'windows-1253',
  'windows-1257',
  'windows-1255',
  'windows-1256',
  'windows-874',
  'iso-8859-2',
  'iso-8859-15',
  'koi8-r',
  'euc-jp',
];
const CONSOLE_AND_MAC: TextEncoding[] = ['cp850', 'cp437', 'macintosh', 'cp852', 'ibm866'];

/** Where consoles and Mac Roman have their usual accents, ß, µ and °. Without such a byte, they are no rivals. */
function suitsConsoleOrMac(byte: number): boolean {
  return (byte >= 0x80 && byte <= 0xaf) || [0xe1, 0xe6, 0xf8].includes(byte);
}

/** The pairs of bytes that stand for punctuation, kana and everyday characters, as against rare ones. */
const EVERYDAY_PAIRS: Partial<Record<TextEncoding, [first: number, last: number][]>> = {
  gb18030: [
    [0xa1a1, 0xa3fe],
    [0xb0a1, 0xd7f9],
  ],
  shift_jis: [
    [0x8140, 0x83d6],
    [0x889f, 0x9872],
  ],
  big5: [[0xa140, 0xc67e]],
  'euc-kr': [
    [0xa1a1, 0xa3fe],
    [0xb0a1, 0xc8fe],
  ],
  'euc-jp': [
    [0xa1a1, 0xa5f6],
    [0xb0a1, 0xcfd3],
  ],
};

/** Korean makes everyday pairs in these too, but text of any length in them also has some pairs that Korean lacks. */
const HALLMARKS: Partial<Record<TextEncoding, (pair: number) => boolean>> = {
  gb18030: (pair) => pair >= 0xc900,
  big5: (pair) => pair % 256 < 0x80,
  'euc-jp': (pair) => pair >= 0xa400 && pair < 0xa600,
};

/** The letters that a language adds to ASCII. A text keeps to one of these. A stray 0xff, as ÿ, is in none. */
const LATIN_ALPHABETS = [
  'äöüßé', // German
  'àâçéèêëîïôœùûü', // French
  'áéíñóúü', // Spanish
  'àçéèíïóòúüìù', // Catalan and Italian
  'áàâãçéêíóôõú', // Portuguese
  'åæøé', // Danish and Norwegian
  'åäöéüõšž', // Swedish, Finnish and Estonian
  'áæðéíóöúýþ', // Icelandic
  'ąćęłńóśźż', // Polish
  'áäčďéěíĺľňóôřšťúůýž', // Czech and Slovak
  'áéíóöőúüű', // Hungarian
  'čćđšž', // Croatian and Slovene
  'ăâîşţ', // Romanian
  'âçğıİöşü', // Turkish
  'ąčęėįšūųž', // Lithuanian
  'āčēģīķļņšūž', // Latvian
];

/** Any bytes are letters in these scripts, so it also counts whether the commonest letters are common. */
const OTHER_ALPHABETS = [
  { letters: 'а-яёєіїґўђјљњћџ', commonest: 'оеаинтсрвлі' },
  { letters: 'ά-ία-ώ', commonest: 'αάοόιίεέτσςνηήρ' },
  { letters: 'א-ת', commonest: 'יוהלארתבמשנ' },
  { letters: '\u0621-\u0652پچژکگ', commonest: 'اليمونرتبةده' },
  { letters: '\u0e01-\u0e4e', commonest: 'านรอกเงมยลวด\u0e48\u0e49\u0e31\u0e35' },
];
const MIN_SHARE_OF_COMMONEST = 0.4;
const MIN_LETTERS_TO_COUNT = 16;

/** µ, º and ª are letters to Unicode, but are written as signs. */
const WORD_OR_SIGN = /(?:(?![\xb5\xba\xaa])[\p{L}\p{M}])+|[^\0-\x7f]/gu;
const BEYOND_ASCII = /[^\0-\x7f]/;
const LETTER = /(?![\xb5\xba\xaa])[\p{L}\p{M}]/u;
const SIGNS_INSIDE_WORDS = '’–—…\u00a0';
const SIGNS_BEFORE_WORDS = '°ºµ±€£§©×‘“”„«»•¿¡№';
const SIGNS_AFTER_WORDS = '°ºª²³€®™‘“”«»،؟';
const SIGNS_ALONE = '¼½¾‰¥÷·';
const ONE_LETTER_WORDS = 'àáåéèíóöøőįô';
/** What ISO 8859-2 and code page 850 make of µs, µA and their kin in Windows-1252. */
const MISREAD_UNIT = /^[\u013e\xc1][sgmAVWF]$/;

/** Above this share of odd words and signs, a reading is ruled out. */
const MAX_ODD_SHARE = 0.2;
/** So is one whose share is this much above that of the best reading. */
const ODD_SHARE_MARGIN = 0.04;

function isUsualSign(sign: string, before: string, after: string): boolean {
  const followsWord = LETTER.test(before);
  const leadsWord = LETTER.test(after);
  if (SIGNS_INSIDE_WORDS.includes(sign)) return true;
  // As in `Temp°C`.
  if (followsWord && leadsWord) return sign === '°' && 'CF'.includes(after);
  if (followsWord) return SIGNS_AFTER_WORDS.includes(sign);
  if (leadsWord) return SIGNS_BEFORE_WORDS.includes(sign);
  const isInCluster = BEYOND_ASCII.test(before.trim()) && BEYOND_ASCII.test(after.trim());
  return !isInCluster && (SIGNS_BEFORE_WORDS + SIGNS_AFTER_WORDS + SIGNS_ALONE).includes(sign);
}

/** A capital after a small letter is odd, unless both are ASCII, as in a program's names. ß has no usual capital. */
function hasUsualCase(word: string): boolean {
  return !/\p{Ll}(?![A-Z])\p{Lu}|(?![a-z\xdf])\p{Ll}\p{Lu}/u.test(word);
}

function fitsLatin(word: string, alphabet: string): boolean {
  const added = [...word.replace(/[a-z]/gi, '')];
  const hasAscii = added.length < word.length;
  if (!hasAscii && !ONE_LETTER_WORDS.includes(word.toLowerCase())) return false;
  if (/[^a-z]{4}/i.test(word) || MISREAD_UNIT.test(word)) return false;
  return added.every((letter) => alphabet.includes(letter) || alphabet.includes(letter.toLowerCase()));
}

/** How many of the words fit the alphabet that most of them fit. */
function countInBestAlphabet(words: string[]): number {
  const latin = LATIN_ALPHABETS.map((alphabet) => words.filter((word) => fitsLatin(word, alphabet)).length);
  const others = OTHER_ALPHABETS.map(({ letters, commonest }) => {
    const onlyLetters = new RegExp(`^[${letters}]+$`);
    const fitting = words.map((word) => word.toLowerCase()).filter((word) => onlyLetters.test(word));
    const text = fitting.join('');
    const share = [...text].filter((letter) => commonest.includes(letter)).length / text.length;
    return text.length >= MIN_LETTERS_TO_COUNT && share < MIN_SHARE_OF_COMMONEST ? 0 : fitting.length;
  });
  return Math.max(...latin, ...others);
}

/** Of what lies beyond ASCII, the share that is neither a word of the one alphabet nor a sign that goes with words. */
function oddShareOfWriting(text: string): number {
  const words: string[] = [];
  let total = 0;
  let usualSigns = 0;
  for (const { 0: found, index } of text.matchAll(WORD_OR_SIGN)) {
    if (!BEYOND_ASCII.test(found)) continue;
    total++;
    if (LETTER.test(found)) words.push(found);
    else if (isUsualSign(found, text.charAt(index - 1), text.charAt(index + found.length))) usualSigns++;
  }
  const odd = total - usualSigns - countInBestAlphabet(words.filter(hasUsualCase));
  return odd / Math.max(total, 1);
}

function oddShareOfPairs(bytes: Uint8Array, everyday: [number, number][], encoding: TextEncoding): number {
  // Only these two have ASCII as the second byte of an everyday character.
  const lowestSecond = encoding === 'shift_jis' || encoding === 'big5' ? 0x40 : 0xa1;
  const isHigh = (at: number): boolean => (bytes[at] ?? 0) >= 0x80;
  let total = 0;
  let odd = 0;
  let previousEnd = -1;
  let hasHallmark = false;
  for (let at = 0; at < bytes.length; at++) {
    if (!isHigh(at)) continue;
    const second = bytes[at + 1] ?? 0;
    const pair = (bytes[at] as number) * 256 + second;
    // An accent or a sign with the letter after it, as in `°C`, also makes a pair.
    const isLoneAccent = !isHigh(at + 1) && at !== previousEnd && !isHigh(at + 2);
    const isEveryday = second >= lowestSecond && everyday.some(([first, last]) => pair >= first && pair <= last);
    total++;
    if (isLoneAccent || !isEveryday) odd++;
    hasHallmark ||= HALLMARKS[encoding]?.(pair) ?? true;
    // Its second byte is done with too.
    at++;
    previousEnd = at + 1;
  }
  if (total >= MIN_LETTERS_TO_COUNT && !hasHallmark) return 1;
  return odd / Math.max(total, 1);
}

export function isMultiByte(encoding: TextEncoding): boolean {
  return encoding in EVERYDAY_PAIRS;
}

/** Where a code page has no character, a decoder gives U+FFFD, a control character, or one for private use. */
export const UNDECODED = /[\x80-\x9f\ue000-\uf8ff\ufffd]/;

function oddShareIn(encoding: TextEncoding, bytes: Uint8Array): number {
  const text = decodeAs(encoding, bytes);
  if (UNDECODED.test(text)) return 1;
  const everyday = EVERYDAY_PAIRS[encoding];
  return everyday ? oddShareOfPairs(bytes, everyday, encoding) : oddShareOfWriting(text);
}

export function makesSenseIn(encoding: TextEncoding, bytes: Uint8Array): boolean {
  return oddShareIn(encoding, bytes) <= MAX_ODD_SHARE;
}

/** `sample` is whole lines, a few kilobytes at most. */
export function plausibleCodePages(sample: Uint8Array): TextEncoding[] {
  const candidates = sample.some(suitsConsoleOrMac) ? [...WINDOWS_AND_UNIX, ...CONSOLE_AND_MAC] : WINDOWS_AND_UNIX;
  const scored = candidates.map((encoding) => ({ encoding, oddShare: oddShareIn(encoding, sample) }));
  const best = Math.min(...scored.map(({ oddShare }) => oddShare));
  const allowed = Math.min(best + ODD_SHARE_MARGIN, MAX_ODD_SHARE);
  return scored.filter(({ oddShare }) => oddShare <= allowed).map(({ encoding }) => encoding);
}
