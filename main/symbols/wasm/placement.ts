/** Places a trace's frames in a build's code, and judges from the instructions there whether they really fit. */
import type { TraceMode } from '../../../shared/model/traces.ts';
import { firstImmediate, type Instruction, isCall, Opcode } from '../../wasm/instructions.ts';
import type { RawTrace } from '../traces/raw-trace.ts';
import { wasmFormatOf } from '../traces/registry.ts';
import type { Bias } from '../traces/trace-format.ts';
import { functionsOf } from './naming.ts';
import type { WasmSymbols } from './wasm-symbols.ts';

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
  instruction?: Instruction | undefined;
}

export interface Placement {
  frames: PlacedFrame[];
  /** The frames whose printed offsets do not fit. */
  misfits: number[];
}

/** Wasmtime folds a branch to `unreachable` into the trap, and reports the `if` or `br_if`. */
const UNREACHABLE_OR_BRANCH = [Opcode.unreachable, 0x04, 0x0d];

const isPrefixed = (opcode: number): boolean => opcode > 0xff;

/** The traps that only some instructions can raise, in the words of any runtime. */
const CAUSES: [exception: RegExp, raises: (opcode: number) => boolean][] = [
  [/^(wasm trap: )?(wasm )?`?unreachable/, (opcode) => UNREACHABLE_OR_BRANCH.includes(opcode)],
  [
    /^(wasm trap: )?(integer )?(divide|remainder) by zero/,
    (opcode) => (opcode >= 0x6d && opcode <= 0x70) || (opcode >= 0x7f && opcode <= 0x82),
  ],
  [
    /out of bounds memory access$|^memory access out of bounds$/,
    (opcode) => (opcode >= 0x28 && opcode <= 0x3e) || isPrefixed(opcode),
  ],
];

/** A call will do for any trap: an import may have raised it, or the trace may have lost its first lines. */
function couldTrap(instruction: Instruction | undefined, exception: string | null): boolean {
  const [, raises] = CAUSES.find(([pattern]) => pattern.test(exception ?? '')) ?? [];
  return !raises || (instruction !== undefined && (isCall(instruction) || raises(instruction.opcode)));
}

function placeWith(
  bias: Bias,
  trace: RawTrace,
  indices: (number | null)[],
  symbols: WasmSymbols,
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
    const fits =
      depth === 0
        ? // When the stack has run out, the top frame is before the first instruction.
          symbols.module.functionAt(offset) === functionIndex && couldTrap(instruction, trace.exception)
        : instruction && isCall(instruction) && position === (bias ? instruction.end : instruction.start);
    if (fits) return { functionIndex, offset, instruction };
    misfits.push(depth);
    return { functionIndex, offset: null };
  });
  return { frames, misfits };
}

export function placeFrames(trace: RawTrace, symbols: WasmSymbols, options: DecodeOptions): Placement {
  const { mode, ignoreAddresses, codeShift = 0 } = options;
  const indices = functionsOf(trace, symbols, codeShift);
  const withoutOffsets = (): PlacedFrame[] => indices.map((functionIndex) => ({ functionIndex, offset: null }));
  let best: Placement | undefined;
  for (const bias of ignoreAddresses ? [] : wasmFormatOf(trace).biases(mode)) {
    const placement = placeWith(bias, trace, indices, symbols, codeShift);
    if (!best || placement.misfits.length < best.misfits.length) best = placement;
    if (best.misfits.length === 0) break;
  }
  if (!best) return { frames: withoutOffsets(), misfits: [] };
  // If as many miss as fit, those that fit do so by chance.
  const fitting = best.frames.filter(({ offset }) => offset !== null).length;
  return best.misfits.length < fitting ? best : { frames: withoutOffsets(), misfits: best.misfits };
}

/** Whether the caller has, or the placed instruction is, a call that could have entered `callee`. */
function couldCall(
  symbols: WasmSymbols,
  { functionIndex, instruction: placed }: PlacedFrame,
  callee: number | null,
): boolean {
  if (functionIndex === null) return false;
  // An import may call back into the module.
  const importCount = symbols.module.importedFunctions().length;
  if (functionIndex < importCount) return true;
  return (placed ? [placed] : symbols.instructionsOf(functionIndex)).some((instruction) => {
    if (!isCall(instruction)) return false;
    if (instruction.opcode !== Opcode.call) return true;
    const target = firstImmediate(symbols.module.bytes, instruction);
    return target === callee || (placed !== undefined && target < importCount);
  });
}

/** Whether each frame's function exists, and calls the one inside it. */
export function callsAgree(symbols: WasmSymbols, { frames }: Placement): boolean {
  return frames.every(
    (frame, depth) =>
      frame.functionIndex !== null &&
      (depth === 0 || couldCall(symbols, frame, frames[depth - 1]?.functionIndex ?? null)),
  );
}
