import { Cursor } from './cursor';
import { Section } from './enums';
import { LineHeader } from './line-header';
import { Queries } from './queries';
import { Unit } from './unit';

enum Op {
  Extended,
  Copy,
  AdvanceAddress,
  AdvanceLine,
  SetFile,
  SetColumn,
  AddConstant = 8,
  AddFixed,
}
enum ExtendedOp {
  EndSequence = 1,
  SetAddress,
}

const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>()));

/** Runs the program as far as the end of one sequence, and returns how many queries it settled. */
function runSequence(header: LineHeader, unit: Unit, queries: Queries): u32 {
  const opcodeBase = header.opcodeBase;
  const lineRange = header.lineRange;
  let address: u64 = 0;
  let file = 1;
  let line: u32 = 1;
  let column: u32 = 0;
  // It ranks by where it was placed, not by its first row, so that a removed one keeps its tombstone.
  let isPlaced = false;
  let start: u64 = 0;
  // The last row, which holds up to the address of the next.
  let rowFile = -1;
  let rowLine: u32 = 0;
  let rowColumn: u32 = 0;
  let next = queries.count;
  let settled: u32 = 0;
  for (let ended = false; !ended && cursor.at < cursor.end; ) {
    const opcode = cursor.byte();
    if (opcode >= opcodeBase) {
      address += ((opcode - opcodeBase) / lineRange) * header.instructionLength;
      line += header.lineBase + ((opcode - opcodeBase) % lineRange);
    } else if (opcode === Op.Extended) {
      const length = cursor.uleb();
      const extended = cursor.byte();
      if (extended === ExtendedOp.SetAddress) address = cursor.uint(<u32>length - 1);
      else cursor.skip(length - 1);
      if (extended === ExtendedOp.SetAddress && !isPlaced) {
        isPlaced = true;
        start = address;
        if (unit.isLive(start)) next = queries.firstFrom(start);
      }
      ended = extended === ExtendedOp.EndSequence;
      if (!ended) continue;
    } else if (opcode !== Op.Copy) {
      if (opcode === Op.SetColumn) column = <u32>cursor.uleb();
      else if (opcode === Op.AdvanceLine) line += <u32>cursor.sleb();
      else if (opcode === Op.SetFile) file = <i32>cursor.uleb();
      else if (opcode === Op.AdvanceAddress) address += cursor.uleb() * header.instructionLength;
      else if (opcode === Op.AddConstant) address += ((255 - opcodeBase) / lineRange) * header.instructionLength;
      else if (opcode === Op.AddFixed) address += cursor.uint(2);
      else for (let left = load<u8>(header.operandCounts + opcode - 1); left > 0; left--) cursor.uleb();
      continue;
    }
    for (; queries.hasBefore(next, address); next++) {
      const query = queries.at(next);
      if (start < query.rowRank) continue;
      if (start > 0 && query.rowRank <= 1) settled++;
      query.rowRank = start + 1;
      query.file = rowFile;
      query.line = rowLine;
      query.column = rowColumn;
    }
    rowFile = file;
    rowLine = line;
    rowColumn = column;
  }
  return settled;
}

/** Gives each query its row of the unit's line table. What is found before any damage stays. */
export function findRows(unit: Unit, queries: Queries): void {
  const header = LineHeader.of(unit);
  cursor.open(Section.Line, header.programStart, header.programEnd);
  for (let left = queries.count; left > 0 && cursor.at < cursor.end; ) left -= runSequence(header, unit, queries);
}
