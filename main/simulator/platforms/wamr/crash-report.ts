/**
 * Says what V8 saw in WAMR's words: its trap texts, and its classic interpreter's frames, which `addr2line.py` reads.
 * Frames have the form of WAMR 2, since those of 1.3.3 have no offsets. See `wasm_interp_dump_call_stack` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-2.0.0/core/iwasm/interpreter/wasm_runtime.c
 */
import { hex } from '../../../../shared/units.ts';
import { firstImmediate, Opcode } from '../../../wasm/instructions.ts';
import type { WasmModule } from '../../../wasm/module.ts';
import type { Guest } from '../../loader/guest.ts';
import { OVERFLOW_FRAMES, siteAt } from '../../loader/sites.ts';
import type { GuestFault } from '../../scheduler/faults.ts';

const OPERAND_STACK_OVERFLOW = 'wasm operand stack overflow';

const ENGINE_TRAPS: [v8: RegExp, wamr: string][] = [
  [/memory access out of bounds|data segment/, 'out of bounds memory access'],
  [/by zero/, 'integer divide by zero'],
  [/divide result unrepresentable/, 'integer overflow'],
  [/float unrepresentable/, 'invalid conversion to integer'],
  [/table index/, 'undefined element'],
  [/null function or/, 'uninitialized element or indirect call type mismatch'],
  [/null function/, 'uninitialized element'],
  [/signature mismatch/, 'indirect call type mismatch'],
  [/Maximum call stack/, OPERAND_STACK_OVERFLOW],
];

interface Frame {
  functionIndex: number;
  /** Just past the instruction. */
  offset: number;
}

function exceptionText({ kind, message }: GuestFault, inStackGuard: boolean): string {
  if (kind === 'hang') return `watchdog: the applet ${message}`;
  if (kind === 'host') return message;
  const text = ENGINE_TRAPS.find(([v8]) => v8.test(message))?.[1];
  return text ?? (inStackGuard ? 'wasm auxiliary stack overflow' : message);
}

function framesAt(module: WasmModule, position: number, isTop: boolean): Frame[] {
  const site = siteAt(module, position);
  if (!site) return [];
  const { functionIndex, instruction } = site;
  const frame = { functionIndex, offset: instruction?.end ?? 0 };
  // V8 shows no frame for an import, but WAMR does. See `wasm_interp_call_func_native` in
  // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/interpreter/wasm_interp_classic.c
  if (!isTop || instruction?.opcode !== Opcode.call) return [frame];
  const callee = firstImmediate(module.bytes, instruction);
  const isImport = callee < module.importedFunctions().length;
  return isImport ? [{ functionIndex: callee, offset: 0 }, frame] : [frame];
}

export function describeException(
  fault: GuestFault,
  { module, adapted: { shift } }: Guest,
): { frames: string[]; exception: string } {
  const positions = fault.stack.map((offset) => offset - shift);
  // The guard is the one function that the module itself does not have.
  const inStackGuard = positions.length > 0 && module.functionAt(positions[0] as number) === null;
  const exception = exceptionText(fault, inStackGuard);
  const frames = positions
    .slice(0, exception === OPERAND_STACK_OVERFLOW ? OVERFLOW_FRAMES : undefined)
    .flatMap((position, depth) => framesAt(module, position, depth === 0))
    .map(({ functionIndex, offset }, depth) => {
      const name = module.linkName(functionIndex) ?? `$f${functionIndex}`;
      return `#${String(depth).padStart(2, '0')}: ${hex(offset, 4)} - ${name}`;
    });
  return { frames, exception };
}
