import { countLeading } from '../../../shared/search.ts';
import { Reader } from '../../wasm/reader.ts';
import type { Damage } from '../damage.ts';
import type { LineHeader } from './line-header.ts';
import { type Range, RangeIndex } from './ranges.ts';
import type { Unit } from './unit.ts';

export interface Row {
  file: number;
  line: number;
  column: number;
}

/** A row is four numbers in a flat list, which takes a fraction of the time and memory of an object. */
type Sequence = Range & { rows: number[] };
const ROW_LENGTH = 4;

const Op = {
  extended: 0,
  copy: 1,
  advanceAddress: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  addConstant: 8,
  addFixed: 9,
} as const;
const ExtendedOp = { endSequence: 1, setAddress: 2 } as const;

/** Runs the program as far as the end of one sequence. Null if it ends first. */
function readSequence(reader: Reader, header: LineHeader): Sequence | null {
  const { instructionLength, lineBase, lineRange, opcodeBase, operandCounts } = header;
  const addressStep = (opcode: number): number => Math.floor((opcode - opcodeBase) / lineRange) * instructionLength;
  const rows: number[] = [];
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  let base: number | undefined;
  while (!reader.done) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase) {
      address += addressStep(opcode);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      rows.push(address, file, line, column);
    } else if (opcode === Op.extended) {
      const operands = new Reader(reader.take(reader.uleb()));
      const extended = operands.u8();
      // It starts where it was placed, not at its first row, so that a removed one keeps its tombstone.
      if (extended === ExtendedOp.endSequence) return { start: base ?? 0, end: address, rows };
      if (extended === ExtendedOp.setAddress) {
        address = operands.uint(operands.end - 1);
        base ??= address;
      }
    } else if (opcode === Op.copy) rows.push(address, file, line, column);
    else if (opcode === Op.advanceAddress) address += reader.uleb() * instructionLength;
    else if (opcode === Op.advanceLine) line += reader.sleb();
    else if (opcode === Op.setFile) file = reader.uleb();
    else if (opcode === Op.setColumn) column = reader.uleb();
    else if (opcode === Op.addConstant) address += addressStep(255);
    else if (opcode === Op.addFixed) address += reader.u16();
    else for (let left = operandCounts[opcode - 1] ?? 0; left > 0; left--) reader.uleb();
  }
  return null;
}

/** One unit's map from addresses to lines. */
export class LineTable {
  private readonly sequences: RangeIndex<Sequence>;

  constructor(unit: Unit, header: LineHeader, damage: Damage) {
    const reader = new Reader(unit.sections('line'), header.programStart, header.programEnd);
    const live: Sequence[] = [];
    damage.salvage(() => {
      for (let sequence = readSequence(reader, header); sequence; sequence = readSequence(reader, header)) {
        if (unit.isLive(sequence)) live.push(sequence);
      }
    });
    this.sequences = new RangeIndex(live);
  }

  at(address: number): Row | undefined {
    const rows = this.sequences.find(address)?.rows ?? [];
    const end =
      ROW_LENGTH * countLeading(rows.length / ROW_LENGTH, (index) => (rows[index * ROW_LENGTH] as number) <= address);
    return end === 0
      ? undefined
      : { file: rows[end - 3] as number, line: rows[end - 2] as number, column: rows[end - 1] as number };
  }
}
