/**
 * Where a real device would put an applet's heap and stack, so that addresses here are the same as there. See
 * `memory_instantiate` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/interpreter/wasm_runtime.c
 */
import { formatBytes } from '../../../../shared/units.ts';
import { instructionsOf, Opcode } from '../../../wasm/instructions.ts';
import { PAGE_BYTES, type WasmModule } from '../../../wasm/module.ts';
import type { CStack } from '../../loader/adapt.ts';
import { alignUp } from '../../memory/allocator.ts';

export interface MemoryLayout {
  initialPages: number;
  maximumPages: number;
  /** Null if the module or an extension brings its own allocator. */
  heap: { start: number; size: number } | null;
  /** Where memory ends, if that is not on a page boundary. */
  end: number | null;
  /** A one-page memory is stretched to hold the heap, and must go on calling itself one page. */
  stretched: boolean;
  stack: CStack | null;
}

/** The exports of an allocator that the module defines itself. AssemblyScript's needs its blocks pinned. */
export interface GuestAllocator {
  allocate: string;
  pin?: string;
  free: string;
}

const SYSTEM_PAGE_BYTES = 4096;
const SPARE_BYTES = 1024;

export function guestAllocatorOf(module: WasmModule): GuestAllocator | null {
  const has = (name: string, type: string): boolean =>
    module.exportType(name) === type && module.body(module.exported(name, 'function')?.index ?? -1) !== undefined;
  const first = (names: string[], type: string): string | undefined => names.find((name) => has(name, type));
  const free = first(['free', '__unpin', '__release'], '(i32)');
  const pin = first(['__pin', '__retain'], '(i32) -> i32');
  if (free && has('malloc', '(i32) -> i32')) return { allocate: 'malloc', free };
  return free && pin && has('__new', '(i32, i32) -> i32') ? { allocate: '__new', pin, free } : null;
}

/** The linker's marks for the end of the data and of all that it laid out, if the module exports both. */
function marksOf(module: WasmModule): { dataEnd: number; heapBase: number } | null {
  const [dataEnd, heapBase] = ['__data_end', '__heap_base'].map((name) => {
    const global = module.globals()[module.exported(name, 'global')?.index ?? -1];
    return global?.type === 'i32' ? global.value : null;
  });
  if (dataEnd == null || heapBase == null || alignUp(dataEnd, 16) > heapBase) return null;
  return { dataEnd: alignUp(dataEnd, 16), heapBase };
}

function stackOf(module: WasmModule): CStack | null {
  const marks = marksOf(module);
  if (!marks) return null;
  const globals = module.globals();
  const pointerGlobal = globals.findIndex(
    ({ type, value }) => type === 'mut i32' && value !== null && value <= marks.heapBase,
  );
  const top = globals[pointerGlobal]?.value;
  return top ? { pointerGlobal, top, limit: top > marks.dataEnd ? marks.dataEnd : 0 } : null;
}

function asksItsSize(module: WasmModule): boolean {
  for (const body of module.bodies()) {
    for (const { opcode } of instructionsOf(module.bytes, body)) {
      if (opcode === Opcode.memorySize || opcode === Opcode.memoryGrow) return true;
    }
  }
  return false;
}

function place(module: WasmModule, heapBytes: number): Omit<MemoryLayout, 'stack'> {
  const { initial = 0, maximum = null } = module.memory() ?? {};
  const initialBytes = initial * PAGE_BYTES;
  const growable = (addedPages: number, heap: MemoryLayout['heap']): Omit<MemoryLayout, 'stack'> => ({
    initialPages: initial + addedPages,
    maximumPages: (maximum ?? Infinity) + addedPages,
    heap,
    end: null,
    stretched: false,
  });
  const fixed = (start: number, stretched: boolean): Omit<MemoryLayout, 'stack'> => {
    const end = alignUp(start + heapBytes, SYSTEM_PAGE_BYTES);
    const pages = Math.ceil(end / PAGE_BYTES);
    return { initialPages: pages, maximumPages: pages, heap: { start, size: heapBytes }, end, stretched };
  };

  if (heapBytes === 0 || guestAllocatorOf(module)) return growable(0, null);
  const heapBase = marksOf(module)?.heapBase ?? Infinity;
  if (!asksItsSize(module)) return fixed(Math.min(alignUp(heapBase, 8), initialBytes), false);
  if (initial === 1 && maximum === 1) return fixed(PAGE_BYTES, true);
  if (heapBase < initialBytes) {
    if (heapBase % 8) throw new Error('__heap_base is not a multiple of 8');
    const addedPages = Math.max(0, Math.ceil((heapBase + heapBytes + SPARE_BYTES) / PAGE_BYTES) - initial);
    return growable(addedPages, { start: heapBase, size: heapBytes });
  }
  const addedPages = Math.ceil(heapBytes / PAGE_BYTES);
  return growable(addedPages, { start: initialBytes, size: addedPages * PAGE_BYTES - SPARE_BYTES });
}

/** With a null `heapOption`, the device gives it no heap. */
export function planLayout(module: WasmModule, heapOption: number | null, limitBytes: number): MemoryLayout {
  const placed = place(module, alignUp(heapOption ?? 0, 8));
  const limitPages = Math.floor(limitBytes / PAGE_BYTES);
  if (placed.initialPages > limitPages) {
    const needed = formatBytes(placed.initialPages * PAGE_BYTES);
    throw new Error(`it needs ${needed} of memory, and the simulator's limit is ${formatBytes(limitBytes)}`);
  }
  return { ...placed, maximumPages: Math.min(placed.maximumPages, limitPages), stack: stackOf(module) };
}
