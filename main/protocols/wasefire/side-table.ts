/**
 * The side table: where each branch goes and what it does to the operand stack, worked out ahead so that the device's
 * interpreter need not. A device refuses a module that does not start with it, or whose code disagrees with it.
 * https://github.com/google/wasefire/blob/9baa260c/crates/interpreter/src/side_table.rs
 */
import { concatBytes } from '../../../shared/bytes.ts';
import type { SideTableFormat } from '../../../shared/model/wasefire.ts';
import { type Branch, branchesOf } from '../../wasm/branches.ts';
import type { WasmModule } from '../../wasm/module.ts';
import { encodeName, encodeSection, WASM_HEADER } from '../../wasm/sections.ts';

export const SIDE_TABLE_SECTION = 'wasefire-sidetable';

/** The module is valid, but past what the table's fields can hold. */
export class SideTableOverflow extends Error {}

/**
 * Both kinds exist at version 8: the format changed on 2025-09-30, and the version did not. Null stands for that.
 * https://github.com/google/wasefire/commit/d4aa30fa
 */
export function sideTableFor(apiVersion: number): SideTableFormat | null {
  if (apiVersion === 8) return null;
  if (apiVersion > 8) return 'new';
  return apiVersion >= 5 ? 'old' : 'none';
}

function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 0xff);
}

function unsigned(value: number, bits: number, what: string): number {
  if (value >= 2 ** bits) throw new SideTableOverflow(what);
  return value;
}

function signed(value: number, bits: number, what: string): number {
  unsigned(value < 0 ? -value - 1 : value, bits - 1, what);
  return value & (2 ** bits - 1);
}

function encodeBranch(
  { distance, entryDistance, values, dropped }: Branch,
  format: SideTableFormat,
  where: string,
): number[] {
  const [distanceBits, entryBits] = format === 'new' ? [19, 13] : [16, 16];
  const bytes = signed(distance, distanceBits, `${where} is too long`);
  const entries = signed(entryDistance, entryBits, `${where} has too many branches`);
  // The new format took three bits from the second field for the top of the first.
  const second = entries | ((bytes >>> 16) << 13);
  const tooDeep = `${where} keeps too many values on the stack`;
  const counts = unsigned(values, 4, tooDeep) | (unsigned(dropped, 12, tooDeep) << 4);
  return [bytes, second, counts].flatMap((word) => littleEndian(word, 2));
}

/** `module` must be valid, and have no side table yet. Throws `SideTableOverflow`. */
export function withSideTable(module: WasmModule, format: SideTableFormat): Uint8Array {
  if (format === 'none') return module.bytes;
  const records = module.bodies().map(({ start, end }, position) => {
    const index = module.importedFunctions().length + position;
    const where = module.functionNames().get(index) ?? `function ${index}`;
    const typeIndex = unsigned(module.functionTypeIndices()[position] ?? 0, 16, 'it has too many types');
    // Offsets count from the end of the table, where the module's first section will start.
    const head = [
      ...littleEndian(typeIndex, 2),
      ...[start, end].flatMap((offset) => littleEndian(offset - WASM_HEADER.length, 4)),
    ];
    return concatBytes([head, ...branchesOf(module, index).map((branch) => encodeBranch(branch, format, where))]);
  });
  const starts = [0];
  for (const { length } of records)
    starts.push(unsigned((starts.at(-1) as number) + length, 16, 'it has too many functions and branches'));
  const index = [records.length, ...starts].flatMap((value) => littleEndian(value, 2));
  const section = encodeSection('custom', concatBytes([encodeName(SIDE_TABLE_SECTION), index, ...records]));
  return concatBytes([WASM_HEADER, section, module.bytes.subarray(WASM_HEADER.length)]);
}

/** The module as it was before it was prepared; itself, if it never was. */
export function withoutSideTable(module: WasmModule): Uint8Array {
  const [first] = module.sections;
  return first?.name === SIDE_TABLE_SECTION
    ? concatBytes([WASM_HEADER, module.bytes.subarray(first.end)])
    : module.bytes;
}

/** Whether `prepared` is `plain` with a correct table in this format. */
export function hasSideTable(prepared: Uint8Array, plain: WasmModule, format: SideTableFormat): boolean {
  try {
    return Buffer.compare(withSideTable(plain, format), prepared) === 0;
  } catch (error) {
    if (error instanceof SideTableOverflow) return false;
    throw error;
  }
}
