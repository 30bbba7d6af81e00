/**
 * The pages of an SQLite database, with those that its write-ahead log has committed. No part of either file has to be
 * right for the rest to be read. The format is https://sqlite.org/fileformat2.html, and sections are named from there.
 */

/** SQLite's default, which wasmdock has always kept. A header that says otherwise may be what is damaged. */
export const PAGE_BYTES = 4096;

const FILE_MAGIC = 'SQLite format 3\0';
const FIRST_TRUNK_OFFSET = 32;
const USER_VERSION_OFFSET = 60;

const WAL_MAGIC = 0x377f0682;
const WAL_HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;

/** By their numbers, which count from 1. */
export type Pages = Map<number, Buffer>;

type Checksum = [number, number];

/** Section 4.2. */
function addToChecksum([first, second]: Checksum, bytes: Buffer, isBigEndian: boolean): Checksum {
  const wordAt = (offset: number): number => (isBigEndian ? bytes.readUint32BE(offset) : bytes.readUint32LE(offset));
  for (let offset = 0; offset < bytes.length; offset += 8) {
    first = (first + wordAt(offset) + second) >>> 0;
    second = (second + wordAt(offset + 4) + first) >>> 0;
  }
  return [first, second];
}

/**
 * Section 4.1. SQLite drops all that follows one damaged frame. Here only that frame is dropped, since each carries the
 * sum that the next one starts from.
 */
function committedPages(wal: Buffer): Pages {
  const committed: Pages = new Map();
  if (wal.length < WAL_HEADER_BYTES || (wal.readUint32BE(0) & ~1) !== WAL_MAGIC) return committed;
  const isBigEndian = (wal.readUint32BE(0) & 1) === 1;
  const salt = wal.subarray(16, 24);
  const pending: Pages = new Map();
  const frameBytes = FRAME_HEADER_BYTES + PAGE_BYTES;
  let previous: Checksum = [wal.readUint32BE(24), wal.readUint32BE(28)];
  for (let offset = WAL_HEADER_BYTES; offset + frameBytes <= wal.length; offset += frameBytes) {
    const header = wal.subarray(offset, offset + FRAME_HEADER_BYTES);
    const page = wal.subarray(offset + FRAME_HEADER_BYTES, offset + frameBytes);
    const computed = addToChecksum(addToChecksum(previous, header.subarray(0, 8), isBigEndian), page, isBigEndian);
    previous = [header.readUint32BE(16), header.readUint32BE(20)];
    // A frame with another salt is left over from before the last checkpoint.
    if (!header.subarray(8, 16).equals(salt) || computed.join() !== previous.join()) continue;
    pending.set(header.readUint32BE(0), page);
    const endsTransaction = header.readUint32BE(4) !== 0;
    if (!endsTransaction) continue;
    for (const [number, contents] of pending) committed.set(number, contents);
    pending.clear();
  }
  return committed;
}

function fileHeader(pages: Pages): Buffer | null {
  const first = pages.get(1);
  return first?.toString('latin1', 0, FILE_MAGIC.length) === FILE_MAGIC ? first : null;
}

/** Section 1.5. A free page still holds the rows that were deleted from it, or moved to another. */
function dropFreePages(pages: Pages): void {
  let trunkNumber = fileHeader(pages)?.readUint32BE(FIRST_TRUNK_OFFSET) ?? 0;
  for (let trunk = pages.get(trunkNumber); trunk; trunk = pages.get(trunkNumber)) {
    const leafCount = trunk.readUint32BE(4);
    if (8 + 4 * leafCount > PAGE_BYTES) return;
    pages.delete(trunkNumber);
    for (let leaf = 0; leaf < leafCount; leaf++) pages.delete(trunk.readUint32BE(8 + 4 * leaf));
    trunkNumber = trunk.readUint32BE(0);
  }
}

/** Those that are in use. */
export function readPages(file: Buffer, wal: Buffer): Pages {
  const pages: Pages = new Map();
  for (let offset = 0; offset < file.length; offset += PAGE_BYTES) {
    const page = file.subarray(offset, offset + PAGE_BYTES);
    pages.set(offset / PAGE_BYTES + 1, page.length === PAGE_BYTES ? page : Buffer.concat([page], PAGE_BYTES));
  }
  for (const [number, page] of committedPages(wal)) pages.set(number, page);
  dropFreePages(pages);
  return pages;
}

/** Null if the header is lost. */
export function userVersionOf(pages: Pages): number | null {
  return fileHeader(pages)?.readUint32BE(USER_VERSION_OFFSET) ?? null;
}
