/** Finds what a PEM or a DER file holds. https://www.rfc-editor.org/rfc/rfc7468 */
import { LINE_BREAK } from './text.ts';

export interface PemBlock {
  /** As in `PUBLIC KEY`. */
  label: string;
  line: number;
  /** Null if the block has no end, or holds anything else. */
  base64: string | null;
  needsPassword: boolean;
}

/** Word processors turn hyphens into dashes. */
const BOUNDARY = /[-\u2010-\u2015]{2,5}(BEGIN|END) ([A-Z0-9 ]{1,64})[-\u2010-\u2015]{2,5}/;
const COMMENT = /^\s*(?:#|;|\/\/ )/;

/** Text between the blocks is passed over, and so is a block that is commented out. */
export function pemBlocks(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open: PemBlock | null = null;
  let body = '';
  for (const [index, line] of text.split(LINE_BREAK).entries()) {
    if (COMMENT.test(line) || (!open && /^\s*\/\//.test(line))) continue;
    // A line may hold a whole block, or the end of one and the start of the next, as `cat` leaves them.
    const parts = line.split(BOUNDARY);
    for (let at = 0; at < parts.length; at += 3) {
      const [before, boundary, label = ''] = parts.slice(at, at + 3);
      if (open) body += before;
      if (boundary === 'BEGIN') {
        open = { label, line: index + 1, base64: null, needsPassword: label.startsWith('ENCRYPTED') };
        blocks.push(open);
        body = '';
      } else if (boundary === 'END' && open) {
        const base64 = body.replace(/\s|\\[nr]/g, '');
        if (label === open.label && /^[A-Za-z0-9+/]+=*$/.test(base64)) open.base64 = base64;
        open.needsPassword ||= body.includes('Proc-Type: 4,ENCRYPTED');
        open = null;
      }
    }
  }
  return blocks;
}

const DER_SEQUENCE = 0x30;

/** The DER values that lie end to end in a file. Null if it holds anything else, but for padding at its end. */
export function derValues(bytes: Uint8Array): Uint8Array[] | null {
  const values: Uint8Array[] = [];
  let rest = bytes;
  while (rest[0] === DER_SEQUENCE) {
    // A length is one byte below 0x80, or else that byte counts the bytes that hold it.
    const first = rest[1] ?? 0;
    const lengthBytes = rest.subarray(2, 2 + Math.max(0, first - 0x80));
    const length = first < 0x80 ? first : lengthBytes.reduce((sum, byte) => sum * 256 + byte, 0);
    const end = 2 + lengthBytes.length + length;
    if (end > rest.length) return null;
    values.push(rest.subarray(0, end));
    rest = rest.subarray(end);
  }
  const isPadding = rest.every((byte) => byte <= 0x20 || byte === 0xff);
  return values.length > 0 && isPadding ? values : null;
}
