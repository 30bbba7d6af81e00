/** Tells compressed files and archives by their first bytes, so that none is taken for text. */
import { startsWith } from './bytes.ts';
import { DockError } from './errors.ts';

interface Archive {
  format: string;
  /** The command that unpacks it. */
  tool: string;
  magic: number[];
  offset?: number;
}

function ascii(text: string): number[] {
  return [...text].map((character) => character.charCodeAt(0));
}

const ARCHIVES: Archive[] = [
  { format: 'gzip', tool: 'gunzip', magic: [0x1f, 0x8b, 0x08] },
  { format: 'zip', tool: 'unzip', magic: ascii('PK\x03\x04') },
  { format: 'zip', tool: 'unzip', magic: ascii('PK\x05\x06') },
  { format: 'xz', tool: 'unxz', magic: ascii('\xfd7zXZ\0') },
  { format: 'zstd', tool: 'unzstd', magic: [0x28, 0xb5, 0x2f, 0xfd] },
  { format: 'lz4', tool: 'unlz4', magic: [0x04, 0x22, 0x4d, 0x18] },
  { format: '7z', tool: '7z x', magic: ascii("7z\xbc\xaf'\x1c") },
  { format: 'RAR', tool: 'unrar x', magic: ascii('Rar!\x1a\x07') },
  { format: 'tar', tool: 'tar xf', magic: ascii('ustar\0'), offset: 257 },
  { format: 'tar', tool: 'tar xf', magic: ascii('ustar  \0'), offset: 257 },
  // The digit is the size of a block.
  ...[...'123456789'].map((digit) => ({ format: 'bzip2', tool: 'bunzip2', magic: ascii(`BZh${digit}1AY&SY`) })),
];

function archiveAt(head: Uint8Array): Archive | undefined {
  return ARCHIVES.find(({ magic, offset }) => startsWith(head.subarray(offset), magic));
}

export function isArchive(head: Uint8Array): boolean {
  return archiveAt(head) !== undefined;
}

export function isGzip(head: Uint8Array): boolean {
  return archiveAt(head)?.format === 'gzip';
}

/** Whether more bytes could still show that it is one. */
export function mayStartArchive(head: Uint8Array): boolean {
  return ARCHIVES.some(
    ({ magic, offset }) => !offset && head.length < magic.length && head.every((byte, index) => byte === magic[index]),
  );
}

export function refuseArchive(name: string, head: Uint8Array): void {
  const archive = archiveAt(head);
  if (!archive) return;
  const isWorkbook = /\.(xlsx|xlsm|ods)$/i.test(name);
  throw new DockError(
    'malformed-file',
    isWorkbook ? `${name} is a spreadsheet, not text.` : `${name} is packed with ${archive.format}, and is not text.`,
    isWorkbook ? 'Save it as CSV.' : `Unpack it first, as with \`${archive.tool}\`.`,
  );
}
