/** Finds import calls that are forbidden where they are made, and that no branch could avoid. */
import { type Finding, finding } from '../../../shared/model/applets.ts';
import { firstImmediate, instructionsOf, Opcode } from '../../wasm/instructions.ts';
import type { WasmModule } from '../../wasm/module.ts';
import { ALLOWED_IN_INIT, IMPORTS } from './abi.ts';

const MAX_DEPTH = 8;
const MAX_CALLS = 100;
const LAST_CONTROL_OPCODE = 0x19;
/** `nop`, `block`, `loop` and `end`, which never change what runs next. */
const STRAIGHT = [0x01, 0x02, 0x03, 0x0b];

/** The imports that a function calls before its first branch, and whether it gets to its end with none. */
function certainCalls(module: WasmModule, index: number, calls: string[], depth: number = 0): boolean {
  const imported = module.importedFunctions()[index];
  const body = module.body(index);
  if (imported) calls.push(imported.name);
  if (!body || depth > MAX_DEPTH || calls.length > MAX_CALLS) return Boolean(imported);
  return instructionsOf(module.bytes, body).every((instruction) => {
    if (instruction.opcode === Opcode.call)
      return certainCalls(module, firstImmediate(module.bytes, instruction), calls, depth + 1);
    return instruction.opcode > LAST_CONTROL_OPCODE || STRAIGHT.includes(instruction.opcode);
  });
}

export function* earlyCallFindings(module: WasmModule): Generator<Finding> {
  const firstForbidden = (index: number | null | undefined, allowed: readonly string[] = []): string | undefined => {
    const calls: string[] = [];
    if (typeof index === 'number') certainCalls(module, index, calls);
    return calls.find((name) => !allowed.includes(name));
  };
  const hint = 'Move the call into main.';
  const panics = 'The device would panic, and again at every boot.';
  const inStart = firstForbidden(module.startFunction);
  if (inStart) yield finding('blocker', 'forbidden-call', `Its start function calls ${inStart}. ${panics}`, hint);
  const inInit = firstForbidden(module.exported('init', 'function')?.index, ALLOWED_IN_INIT);
  if (inInit)
    yield finding(
      'blocker',
      'forbidden-call',
      `init calls ${inInit}. ${IMPORTS.has(inInit) ? 'It would trap.' : panics}`,
      hint,
    );
  const inAlloc = firstForbidden(module.exported('alloc', 'function')?.index);
  if (inAlloc)
    yield finding(
      'warning',
      'forbidden-call',
      `alloc calls ${inAlloc}. The device panics if it comes to need alloc.`,
      'Call no import from alloc.',
    );
}
