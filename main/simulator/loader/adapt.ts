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

/** Bytes of WebAssembly's binary format. */
const Byte = {
  if: 0x04,
  end: 0x0b,
  localGet: 0x20,
  noResult: 0x40,
  i32Const: 0x41,
  i32GeU: 0x4f,
  functionType: 0x60,
  i32Sub: 0x6b,
  i32: 0x7f,
  functionKind: 0,
  memoryKind: 2,
} as const;
/** The limits of a memory that has no maximum and a minimum of 0 pages. */
const ANY_SIZE = [0, 0];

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
  const noLocals = [0];
  const newPointer = [Byte.localGet, 0];
  // One unsigned comparison checks both ends: pointer - (limit + 1) >= top - limit.
  const distanceFromLimit = [...newPointer, Byte.i32Const, ...encodeI32(limit + 1), Byte.i32Sub];
  const isOutside = [...distanceFromLimit, Byte.i32Const, ...encodeI32(top - limit), Byte.i32GeU];
  const trapIfOutside = [...isOutside, Byte.if, Byte.noResult, Opcode.unreachable, Byte.end];
  const setPointer = [...newPointer, Opcode.globalSet, ...encodeUleb(pointerGlobal)];
  const body = [...noLocals, ...trapIfOutside, ...setPointer, Byte.end];
  return [...encodeUleb(body.length), ...body];
}

/** A copy of the module's bytes, with stores to the stack pointer turned into calls to the guard. */
function patchCode(module: WasmModule, { stack, reportedPages }: Edits): Uint8Array {
  const patched = new Uint8Array(module.bytes);
  for (const body of module.bodies()) {
    for (const instruction of instructionsOf(module.bytes, body)) {
      const { opcode, start, end } = instruction;
      if (opcode === Opcode.memorySize && reportedPages !== null)
        patched.set([Byte.i32Const, ...encodeUleb(reportedPages, end - start - 1)], start);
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
  append('import', [
    ...encodeName(MEMORY_IMPORT.module),
    ...encodeName(MEMORY_IMPORT.name),
    Byte.memoryKind,
    ...ANY_SIZE,
  ]);
  if (module.startFunction !== null)
    append('export', [...encodeName(START_EXPORT), Byte.functionKind, ...encodeUleb(module.startFunction)]);
  if (edits.stack) {
    append('type', [Byte.functionType, 1, Byte.i32, 0]);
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
