import { type Instruction, instructionAt, Opcode } from '../../wasm/instructions.ts';
import type { WasmModule } from '../../wasm/module.ts';

/** Runaway recursion is thousands of frames deep here, and the first few show the cycle. */
export const OVERFLOW_FRAMES = 32;

/** The instruction that a frame of V8's is at. Null in the code that adapting added. */
export function siteAt(
  module: WasmModule,
  position: number,
): { functionIndex: number; instruction: Instruction | undefined } | null {
  const functionIndex = module.functionAt(position);
  const body = functionIndex === null ? undefined : module.body(functionIndex);
  if (functionIndex === null || !body) return null;
  let instruction = instructionAt(module.bytes, body, position);
  // V8 stops a loop at its header, which compilers give the line before it, or none.
  while (instruction?.opcode === Opcode.loop) instruction = instructionAt(module.bytes, body, instruction.end);
  return { functionIndex, instruction };
}
