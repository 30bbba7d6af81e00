import fc from 'fast-check';

/** Sizes to cut a stream into. */
export const pieceSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

export function cut(bytes: Uint8Array, sizes: number[]) {
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length) {
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

/** Copies of a file with a few bytes changed, from `start` on. */
export function damaged(bytes: Uint8Array, start = 0, end = bytes.length) {
  const change = fc.tuple(
    fc.noBias(fc.integer({ min: start, max: end - 1 })),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0x80, 0xff)),
  );
  return fc.array(change, { minLength: 1, maxLength: 8 }).map((changes) => {
    const copy = new Uint8Array(bytes);
    for (const [at, value] of changes) copy[at] = value;
    return copy;
  });
}

/** A text file as editors and shells save it. */
export const SAVED_AS = {
  'UTF-8 with a BOM': (text: string) => Buffer.from(`\ufeff${text}`),
  CRLF: (text: string) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'CR alone': (text: string) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16 from PowerShell': (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 with no BOM': (text: string) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};
