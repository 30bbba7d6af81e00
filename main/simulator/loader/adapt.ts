/**
 * Edits a module so that V8 runs it as a device would. Every instruction keeps its length and every function its index,
 * so a position in the result is a position in the original plus one constant.
 */
import { concatBytes } from '../../../shared/bytes.ts';
import { firstImmediate, instructionsOf, Opcode } from '../../wasm/instructions.ts';
import { WasmModule } from '../../wasm/module.ts';
import { Reader } from '../../wasm/reader.ts';
import {
  encodeI32,
  encodeName,
  encodeSection,
  encodeUleb,
  type SectionKind,
  WASM_HEADER,
} from '../../wasm/sections.ts';

/** The host makes the memory, so that it can size it and reach it whether or not the module exports it. */
export const MEMORY_IMPORT = { module: 'wasmdock', name: 'memory' } as const;
/** The start function becomes an export, so that it runs under the watchdog like any other call. */
export const START_EXPORT = 'wasmdock:start';

const SECTION_ORDER: SectionKind[] = [
  'type',
  'import',
  'function',
  'table',
  'global',
  'export',
  'element',
  'data count',
  'code',
  'data',
];

/** It grows down from `top`, and has overflowed on reaching `limit`. */
export interface CStack {
  pointerGlobal: number;
  top: number;
  limit: number;
}

export interface Edits {
  /** A C stack whose bounds are to be checked. */
  stack: CStack | null;
  /** What `memory.size` is to give, where the real memory is of another size. Below 64, which fits one byte. */
  reportedPages: number | null;
}

export interface Adapted {
  bytes: Uint8Array;
  /** What to subtract from an offset in `bytes` to get one in the original. */
  shift: number;
}

/** `(func (param i32))`: traps if the new stack pointer is outside the stack, and otherwise sets it. */
function stackGuardBody({ pointerGlobal, top, limit }: CStack): number[] {
  const [localGet, i32Const, i32Sub, i32GeU, ifThen, noResult, end] = [0x20, 0x41, 0x6b, 0x4f, 0x04, 0x40, 0x0b];
  const body = [
    [0],
    [localGet, 0, i32Const, ...encodeI32(limit + 1), i32Sub, i32Const, ...encodeI32(top - limit), i32GeU],
    [ifThen, noResult, Opcode.unreachable, end],
    [localGet, 0, Opcode.globalSet, ...encodeUleb(pointerGlobal), end],
  ].flat();
  return [...encodeUleb(body.length), ...body];
}

/** A copy of the module's bytes, with stores to the stack pointer turned into calls to the guard. */
function patchCode(module: WasmModule, { stack, reportedPages }: Edits): Uint8Array {
  const patched = new Uint8Array(module.bytes);
  for (const body of module.bodies()) {
    for (const instruction of instructionsOf(module.bytes, body)) {
      const { opcode, start, end } = instruction;
      if (opcode === Opcode.memorySize && reportedPages !== null)
        patched.set([0x41, ...encodeUleb(reportedPages, end - start - 1)], start);
      if (opcode !== Opcode.globalSet || firstImmediate(module.bytes, instruction) !== stack?.pointerGlobal) continue;
      // Linkers pad the index, which leaves room for any function's. Where one does not fit, the store stays unchecked.
      const call = [Opcode.call, ...encodeUleb(module.functionCount, end - start - 1)];
      if (call.length === end - start) patched.set(call, start);
    }
  }
  return patched;
}

function vectorOf(items: ArrayLike<number>[]): Uint8Array {
  return concatBytes([encodeUleb(items.length), ...items]);
}

function withItem(vector: Uint8Array | undefined, item: number[]): Uint8Array {
  if (!vector) return vectorOf([item]);
  const reader = new Reader(vector);
  return concatBytes([encodeUleb(reader.uleb() + 1), vector.subarray(reader.offset), item]);
}

export function adaptModule(module: WasmModule, edits: Edits): Adapted {
  const patched = patchCode(module, edits);
  const contents = new Map(module.sections.map(({ kind, start, end }) => [kind, patched.subarray(start, end)]));
  const append = (kind: SectionKind, item: number[]): void =>
    void contents.set(kind, withItem(contents.get(kind), item));

  contents.set(
    'import',
    vectorOf(module.imports().flatMap(({ kind, encoded }) => (kind === 'memory' ? [] : [encoded]))),
  );
  append('import', [...encodeName(MEMORY_IMPORT.module), ...encodeName(MEMORY_IMPORT.name), 2, 0, 0]);
  if (module.startFunction !== null)
    append('export', [...encodeName(START_EXPORT), 0, ...encodeUleb(module.startFunction)]);
  if (edits.stack) {
    append('type', [0x60, 1, 0x7f, 0]);
    append('function', encodeUleb(module.types().length));
    append('code', stackGuardBody(edits.stack));
  }

  const sections = SECTION_ORDER.flatMap((kind) => {
    const section = contents.get(kind);
    return section ? [encodeSection(kind, section)] : [];
  });
  const bytes = concatBytes([WASM_HEADER, ...sections]);
  const firstBody = (of: WasmModule): number => of.bodies()[0]?.start ?? 0;
  return { bytes, shift: firstBody(new WasmModule(bytes)) - firstBody(module) };
}
