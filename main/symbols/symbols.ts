import { WasmModule } from '../wasm/module.ts';
import { ElfFile, isElf } from './elf/elf-file.ts';
import { ElfSymbols } from './elf/elf-symbols.ts';
import { WasmSymbols } from './wasm/wasm-symbols.ts';

export type Symbols = WasmSymbols | ElfSymbols;

/** A build, and the files that hold its debug information where it does not. */
export interface SymbolFiles {
  bytes: Uint8Array;
  sourceMap: Uint8Array | null;
  debugFile: Uint8Array | null;
}

/** Throws `FormatError` only if nothing at all can be read. */
export function openSymbols({ bytes, sourceMap, debugFile }: SymbolFiles): Symbols {
  return isElf(bytes)
    ? new ElfSymbols(new ElfFile(bytes), debugFile)
    : new WasmSymbols(new WasmModule(bytes, 'salvage'), sourceMap, debugFile);
}
