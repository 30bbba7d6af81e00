import { decodeAs } from '../../shared/encodings.ts';

const tables = new Map<string, Map<string, number[]>>();

/** A code page's table, turned around. Tests of the decoder itself spell their bytes out. */
function tableOf(encoding) {
  if (tables.has(encoding)) return tables.get(encoding);
  const table = new Map<string, number[]>();
  const add = (...bytes) => {
    const text = decodeAs(encoding, Uint8Array.from(bytes));
    if (!table.has(text)) table.set(text, bytes);
  };
  for (let byte = 0; byte < 256; byte++) add(byte);
  if (/jis|gb|big5|euc/.test(encoding)) {
    for (let first = 0x81; first < 0xd8; first++) for (let second = 0x40; second < 0xff; second++) add(first, second);
  }
  tables.set(encoding, table);
  return table;
}

export function encodeAs(encoding, text: string) {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  if (!encoding.startsWith('utf-32')) return Buffer.from([...text].flatMap((each) => tableOf(encoding).get(each)));
  const bytes = Buffer.from(Uint32Array.from([...text], (each) => each.codePointAt(0)).buffer);
  return encoding === 'utf-32le' ? bytes : bytes.swap32();
}
