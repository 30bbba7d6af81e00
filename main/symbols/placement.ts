/** Places a trace's frames in a build's code, and judges from the instructions there whether they really fit. */
import type { TraceMode } from '../../shared/model/traces.ts';
import { firstImmediate, isCall, Opcode } from '../wasm/instructions.ts';
import type { SymbolFile } from './symbol-file.ts';
import type { RawFrame, RawTrace } from './traces/raw-trace.ts';

export interface DecodeOptions {
  mode?: TraceMode | undefined;
  ignoreAddresses?: boolean | undefined;
  /** How far the code had moved in the copy that ran. */
  codeShift?: number | undefined;
}

export interface PlacedFrame {
  /** Null if the build has no such function. */
  functionIndex: number | null;
  /** A file offset inside the instruction that trapped or called. Null if none was printed, or it does not fit. */
  offset: number | null;
}

export interface Placement {
  frames: PlacedFrame[];
  /** The frames whose printed offsets do not fit. */
  misfits: number[];
}

/** What to subtract from a printed offset: the classic interpreter points just past an instruction, the rest at it. */
type Bias = 0 | 1;

const BIASES: Record<TraceMode, Bias | null> = {
  'classic-interp': 1,
  aot: 0,
  'llvm-jit': 0,
  'fast-interp': null,
  'fast-jit': null,
  'multi-tier-jit': null,
};

function functionOf({ functionIndex, name, address }: RawFrame, symbols: SymbolFile, codeShift: number): number | null {
  const { module } = symbols;
  if (functionIndex !== null) return functionIndex < module.functionCount ? functionIndex : null;
  if (name === null) return null;
  // WAMR cuts a long name and ends it in dots.
  const matches = (known: string | undefined): boolean =>
    known === name || (name.endsWith('...') && Boolean(known?.startsWith(name.slice(0, -3))));
  // Names need not be unique, and a stripped copy prints other names than its original, so the offset comes first.
  const byAddress = address ? symbols.module.functionAt(address - codeShift - 1) : null;
  if (byAddress !== null && matches(module.functionNames().get(byAddress))) return byAddress;
  const exported = module.exported(name, 'function')?.index;
  if (exported !== undefined) return exported;
  const imported = module.importedFunctions().findIndex((entry) => entry.name === name);
  if (imported >= 0) return imported;
  const named = [...module.functionNames()].filter(([, known]) => matches(known));
  if (named.length === 1) return named[0]?.[0] ?? null;
  return module.functionNames().size === 0 ? byAddress : null;
}

function placeWith(
  bias: Bias,
  trace: RawTrace,
  indices: (number | null)[],
  symbols: SymbolFile,
  codeShift: number,
): Placement {
  const misfits: number[] = [];
  const frames = trace.frames.map(({ address }, depth): PlacedFrame => {
    const functionIndex = indices[depth] ?? null;
    // Offset 0 is what an import's frame has, and a frame whose position was never saved.
    if (!address || functionIndex === null) return { functionIndex, offset: null };
    const position = address - codeShift;
    const offset = position - bias;
    const instruction = symbols.instructionAt(functionIndex, offset);
    const atCall = instruction && isCall(instruction) && position === (bias ? instruction.end : instruction.start);
    // The top frame can be at any instruction, or, when the stack ran out, before the first.
    if (depth === 0 ? symbols.module.functionAt(offset) === functionIndex : atCall) return { functionIndex, offset };
    misfits.push(depth);
    return { functionIndex, offset: null };
  });
  return { frames, misfits };
}

export function placeFrames(trace: RawTrace, symbols: SymbolFile, options: DecodeOptions): Placement {
  const { mode, ignoreAddresses, codeShift = 0 } = options;
  const indices = trace.frames.map((frame) => functionOf(frame, symbols, codeShift));
  const withoutOffsets = indices.map((functionIndex) => ({ functionIndex, offset: null }));
  const told = trace.format === 'wamr' ? mode && BIASES[mode] : 0;
  if (ignoreAddresses || told === null) return { frames: withoutOffsets, misfits: [] };
  const candidates: Bias[] = told === undefined ? [1, 0] : [told];
  const best = candidates
    .map((bias) => placeWith(bias, trace, indices, symbols, codeShift))
    .reduce((a, b) => (b.misfits.length < a.misfits.length ? b : a));
  // If as many miss as fit, those that fit do so by chance.
  const fitting = best.frames.filter(({ offset }) => offset !== null).length;
  return best.misfits.length < fitting ? best : { frames: withoutOffsets, misfits: best.misfits };
}

/** Whether the caller has, or the placed instruction is, a call that could have entered `callee`. */
function couldCall(symbols: SymbolFile, { functionIndex, offset }: PlacedFrame, callee: number | null): boolean {
  if (functionIndex === null) return false;
  // An import may call back into the module.
  const importCount = symbols.module.importedFunctions().length;
  if (functionIndex < importCount) return true;
  const candidates =
    offset === null ? symbols.instructionsOf(functionIndex) : [symbols.instructionAt(functionIndex, offset)];
  return candidates.some((instruction) => {
    if (!instruction || !isCall(instruction)) return false;
    if (instruction.opcode !== Opcode.call) return true;
    const target = firstImmediate(symbols.module.bytes, instruction);
    return target === callee || (offset !== null && target < importCount);
  });
}

/** Whether each frame's function exists, and calls the one inside it. */
export function callsAgree(symbols: SymbolFile, { frames }: Placement): boolean {
  return frames.every(
    (frame, depth) =>
      frame.functionIndex !== null &&
      (depth === 0 || couldCall(symbols, frame, frames[depth - 1]?.functionIndex ?? null)),
  );
}
