/** What a Wasefire board's boot loader reads from the start of a side. */
import { fromUtf8, toHex, toUtf8, viewOf } from '../../shared/bytes.ts';

export type FlashBoard = 'nordic' | 'opentitan';

export type Side = 'A' | 'B';

export function otherSide(side: Side): Side {
  return side === 'A' ? 'B' : 'A';
}

export const SIDE_HEADER_BYTES: Record<FlashBoard, number> = { nordic: 256, opentitan: 1024 };
export const NORDIC_ATTEMPTS = 3;

/** The boot ROM refuses a manifest that lacks this. */
const OPENTITAN_IDENTIFIER = { text: 'OTB0', offset: 820 };

export interface SideHeader {
  name: string;
  /** In hex, of one length for each board, so that text order is version order. */
  version: string;
  /** Nordic's boot loader uses one up at each boot, and nothing ever gives one back. */
  attempts: number;
}

/** Null for erased flash, and for what is plainly no image of this board's. */
export function readSideHeader(board: FlashBoard, image: Uint8Array): SideHeader | null {
  const header = new Uint8Array(1024).fill(0xff);
  header.set(image.subarray(0, header.length));
  const number = (start: number, size: number): string => toHex(header.slice(start, start + size).reverse());
  const version = board === 'nordic' ? number(0, 4) : number(836, 4) + number(840, 4) + number(844, 4) + number(848, 8);
  if (/^f+$/.test(version)) return null;
  const { text, offset } = OPENTITAN_IDENTIFIER;
  if (board !== 'nordic')
    return fromUtf8(header.subarray(offset, offset + text.length)) === text ? { name: '', version, attempts: 0 } : null;
  const attempts = [4, 8, 12].filter((start) => number(start, 4) === 'ffffffff').length;
  return { name: /^[!-~]*/.exec(fromUtf8(header.subarray(16, 40)))?.[0] ?? '', version, attempts };
}

/** A side with a header and nothing that runs. The number is OpenTitan's major version. */
export function buildSide(board: FlashBoard, name: string, version: number, size: number): Uint8Array {
  const side = new Uint8Array(size);
  viewOf(side).setUint32(board === 'nordic' ? 0 : 836, version, true);
  if (board === 'nordic') side.fill(0xff, 4, 16).set(toUtf8(name).subarray(0, 24), 16);
  else side.set(toUtf8(OPENTITAN_IDENTIFIER.text), OPENTITAN_IDENTIFIER.offset);
  return side;
}
