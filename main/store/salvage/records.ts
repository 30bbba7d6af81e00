/**
 * Reads rows straight from the leaves of SQLite's tables, so that it needs neither the schema nor the way from a root
 * to a leaf. The `sqlite3` shell's `.recover` does the same, with an extension that no binding for Node has.
 * Sections are those of https://sqlite.org/fileformat2.html
 */
import { isUtf8 } from 'node:buffer';
import type { SqlValue } from '../database.ts';
import { PAGE_BYTES, type Pages } from './pages.ts';

const TABLE_LEAF = 0x0d;
const LEAF_HEADER_BYTES = 8;
const FILE_HEADER_BYTES = 100;

/** Section 1.6: how much of a row stays on its page. */
const MAX_LOCAL_BYTES = PAGE_BYTES - 35;
const MIN_LOCAL_BYTES = Math.floor(((PAGE_BYTES - 12) * 32) / 255) - 23;
const OVERFLOW_BYTES = PAGE_BYTES - 4;

/** Section 2.1: the serial types 1 to 6. */
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];
const FIRST_TEXT_TYPE = 13;

export interface LeafRow {
  rowid: number;
  /** A column that is the rowid is stored as null. */
  values: SqlValue[];
}

/** Throws a `RangeError` at the end of its bytes. */
class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public offset: number = 0,
  ) {}

  take(length: number): Buffer {
    if (this.offset + length > this.bytes.length) throw new RangeError('It runs past its end.');
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  varint(): number {
    let value = 0;
    for (let length = 1; length <= 8; length++) {
      const byte = this.bytes.readUint8(this.offset++);
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    throw new RangeError('No size or id of ours takes nine bytes.');
  }
}

/** Our tables hold nulls, numbers and text, so any other type is damage. */
function readValue(body: Cursor, type: number): SqlValue {
  if (type === 0) return null;
  if (type <= 5) {
    const bytes = body.take(INTEGER_BYTES[type] as number);
    return bytes.readIntBE(0, bytes.length);
  }
  if (type === 6) return Number(body.take(8).readBigInt64BE());
  if (type === 7) return body.take(8).readDoubleBE();
  if (type === 8) return 0;
  if (type === 9) return 1;
  if (type < FIRST_TEXT_TYPE || type % 2 === 0) throw new RangeError('It has a type that we never store.');
  const text = body.take((type - FIRST_TEXT_TYPE) / 2);
  if (!isUtf8(text) || text.includes(0)) throw new RangeError('Its text was overwritten.');
  return text.toString();
}

function readRecord(payload: Buffer): SqlValue[] {
  const header = new Cursor(payload);
  const headerBytes = header.varint();
  const body = new Cursor(payload, headerBytes);
  const values: SqlValue[] = [];
  while (header.offset < headerBytes) values.push(readValue(body, header.varint()));
  if (values.length === 0 || body.offset !== payload.length) throw new RangeError('Its values do not fill it.');
  return values;
}

function readPayload(pages: Pages, cell: Cursor, size: number): Buffer {
  if (size <= MAX_LOCAL_BYTES) return cell.take(size);
  if (size > pages.size * PAGE_BYTES) throw new RangeError('It is larger than the database.');
  const filling = MIN_LOCAL_BYTES + ((size - MIN_LOCAL_BYTES) % OVERFLOW_BYTES);
  const local = cell.take(filling <= MAX_LOCAL_BYTES ? filling : MIN_LOCAL_BYTES);
  const parts = [local];
  let next = cell.take(4).readUint32BE();
  for (let left = size - local.length; left > 0; left -= OVERFLOW_BYTES) {
    const page = pages.get(next);
    if (!page) throw new RangeError('It goes on in a page that is lost.');
    parts.push(page.subarray(4));
    next = page.readUint32BE(0);
  }
  return Buffer.concat(parts, size);
}

function readCell(pages: Pages, page: Buffer, pointerOffset: number): LeafRow | null {
  try {
    const cell = new Cursor(page, page.readUint16BE(pointerOffset));
    const size = cell.varint();
    const rowid = cell.varint();
    return { rowid, values: readRecord(readPayload(pages, cell, size)) };
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

/** Every row that is whole, of whichever table. */
export function* leafRows(pages: Pages): Generator<LeafRow> {
  for (const [number, page] of pages) {
    const start = number === 1 ? FILE_HEADER_BYTES : 0;
    if (page[start] !== TABLE_LEAF) continue;
    const cellCount = Math.min(page.readUint16BE(start + 3), PAGE_BYTES / 2);
    for (let index = 0; index < cellCount; index++) {
      const row = readCell(pages, page, start + LEAF_HEADER_BYTES + 2 * index);
      if (row) yield row;
    }
  }
}
