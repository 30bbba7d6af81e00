import { LINE_BREAK } from '../../shared/text.ts';
import { hex } from '../../shared/units.ts';
import { FormatError } from '../wasm/reader.ts';
import { FirmwareProblem } from './firmware-problem.ts';

const Record = { data: 0, end: 1, segment: 2, linear: 4, lastKnown: 5 } as const;
/** Further apart than this, data is in another memory, such as a chip's configuration registers. */
const MAX_GAP_BYTES = 64 * 1024;

interface Piece {
  address: number;
  data: Uint8Array;
}

/** To stop at the first file's last record, as most tools do, would leave the rest out in silence. */
function checkNothingFollows(lines: string[], last: number): void {
  if (!lines.slice(last + 1).some((line) => /^\W*:[0-9a-f]{6}00/i.test(line))) return;
  throw new FirmwareProblem(
    `it is several HEX files joined end to end, of which the first ends at line ${last + 1}`,
    'Give the signed application’s own file, or merge them properly, with `mergehex` or `srec_cat`.',
  );
}

function readPieces(text: string): Piece[] {
  const pieces: Piece[] = [];
  let base = 0;
  const lines = text.split(LINE_BREAK);
  for (const [index, written] of lines.entries()) {
    const line = written.trim();
    if (!line) continue;
    const record = Buffer.from(line.slice(1), 'hex');
    const [length = 0, , , type = 0] = record;
    if (line[0] !== ':' || line.length !== 2 * length + 11 || record.length !== length + 5 || type > Record.lastKnown)
      throw new FormatError(`line ${index + 1} is not a record`);
    if (record.reduce((sum, byte) => sum + byte) % 256 !== 0)
      throw new FormatError(`line ${index + 1} has a wrong checksum`);
    if (type === Record.end) {
      checkNothingFollows(lines, index);
      return pieces;
    }
    if (type === Record.data) pieces.push({ address: base + record.readUInt16BE(1), data: record.subarray(4, -1) });
    if ((type === Record.segment || type === Record.linear) && length === 2)
      base = record.readUInt16BE(4) * (type === Record.linear ? 65536 : 16);
  }
  throw new FormatError('it is cut short: it has no last record');
}

/** The stretches of memory that it holds, in order, with their gaps filled as erased flash is. Throws `FormatError`. */
export function parseIntelHex(text: string, limit: number): Uint8Array[] {
  const groups: { start: number; end: number; pieces: Piece[] }[] = [];
  for (const piece of readPieces(text).sort((a, b) => a.address - b.address)) {
    const last = groups.at(-1);
    const end = piece.address + piece.data.length;
    if (last && piece.address < last.end) throw new FormatError(`it gives the address ${hex(piece.address)} twice`);
    if (last && piece.address - last.end <= MAX_GAP_BYTES) Object.assign(last, { end }).pieces.push(piece);
    else groups.push({ start: piece.address, end, pieces: [piece] });
  }
  if (groups.reduce((size, { start, end }) => size + end - start, 0) > limit)
    throw new FormatError('it covers more memory than any firmware');
  return groups.map(({ start, end, pieces }) => {
    const bytes = new Uint8Array(end - start).fill(0xff);
    for (const { address, data } of pieces) bytes.set(data, address - start);
    return bytes;
  });
}
