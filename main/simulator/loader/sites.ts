import { hex } from '../../../shared/units.ts';
import { type Instruction, instructionAt, Opcode } from '../../wasm/instructions.ts';
import type { WasmModule } from '../../wasm/module.ts';
import type { GuestFault } from '../scheduler/faults.ts';

/** Runaway recursion is thousands of frames deep here, and the first few show the cycle. */
export const OVERFLOW_FRAMES = 32;

/** An instruction, by its offset in the module as it was installed. */
export interface CodeLocation {
  functionIndex: number;
  offset: number;
}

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

export function locationsOf(module: WasmModule, shift: number, { stack, message }: GuestFault): CodeLocation[] {
  const frames = message.includes('Maximum call stack') ? stack.slice(0, OVERFLOW_FRAMES) : stack;
  return frames.flatMap((offset) => {
    const site = siteAt(module, offset - shift);
    return site ? [{ functionIndex: site.functionIndex, offset: site.instruction?.start ?? offset - shift }] : [];
  });
}

/** In V8's own form, for the platforms whose devices print no stack. */
export function formatLocations(places: readonly CodeLocation[]): string[] {
  return places.map(
    ({ functionIndex, offset }) => `    at wasm://wasm/applet:wasm-function[${functionIndex}]:${hex(offset)}`,
  );
}
