/** Opens the files that name a build. This is all that `symbolicate --module` loads, so it must stay light. */
import { basename, dirname } from 'node:path';
import { DockError } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { FileInput, ModuleFiles, Upload } from '../../shared/schemas.ts';
import { type Bundle, decodeBundle, isBundle } from '../images/wfb.ts';
import { withoutSideTable } from '../protocols/wasefire/side-table.ts';
import { readUserFile } from '../store/files.ts';
import { ElfFile, isElf } from '../symbols/elf/elf-file.ts';
import { ElfSymbols } from '../symbols/elf/elf-symbols.ts';
import { findDebugFile, findSourceMap } from '../symbols/nearby-files.ts';
import type { SymbolFiles, Symbols } from '../symbols/symbols.ts';
import { WasmSymbols } from '../symbols/wasm/wasm-symbols.ts';
import { type OnDamage, WasmModule } from '../wasm/module.ts';
import { openModule, reading } from '../wasm/open.ts';
import { exampleLike } from './examples.ts';

const MAX_EXAMPLE_BYTES = 256 * 1024;

export interface LoadedFile extends Upload {
  folder: string | null;
}

export interface OpenedBuild<Kind extends Symbols = Symbols> extends LoadedFile, SymbolFiles {
  symbols: Kind;
}

export type WasmBuild = OpenedBuild<WasmSymbols>;

export function loadFile(input: FileInput, limit: number = LIMITS.moduleBytes): LoadedFile {
  if ('path' in input) {
    return {
      name: basename(input.path),
      bytes: readUserFile(input.path, limit),
      folder: dirname(input.path),
    };
  }
  checkSize(input.name, input.bytes.length, limit);
  return { ...input, folder: null };
}

/** The applet inside a `.wfb` file. Any other file is itself. */
export function unbundle(file: LoadedFile): { file: LoadedFile; bundle: (Bundle & { contents: 'applet' }) | null } {
  if (!isBundle(file.bytes)) return { file, bundle: null };
  const bundle = decodeBundle(file.name, file.bytes);
  if (bundle.contents === 'applet') return { file: { ...file, bytes: bundle.data }, bundle };
  throw new DockError(
    'unsuitable-module',
    `${file.name} holds a platform's firmware, not an applet.`,
    'Choose an applet bundle or a .wasm file.',
  );
}

type Companions = ModuleFiles['companions'];

/** The module as its compiler wrote it: out of its bundle, and without a side table. */
export function openWasmBuild(given: LoadedFile, companions: Companions, onDamage: OnDamage = 'throw'): WasmBuild {
  const asGiven = openModule(given.name, unbundle(given).file.bytes, onDamage);
  const bytes = withoutSideTable(asGiven);
  const module = bytes === asGiven.bytes ? asGiven : new WasmModule(bytes, onDamage);
  const example = bytes.length <= MAX_EXAMPLE_BYTES ? exampleLike(bytes) : undefined;
  const search = { fileName: given.name, folder: example ? dirname(example.path) : given.folder, companions };
  const sourceMap = findSourceMap(module, search);
  const debugFile = findDebugFile(module, search);
  const symbols = reading(given.name, () => new WasmSymbols(module, sourceMap, debugFile));
  return { name: given.name, bytes, folder: search.folder, sourceMap, debugFile, symbols };
}

/** A module or a firmware, for decoding only, so that a damaged one gives what it can. */
export function openBuild(given: LoadedFile, companions: Companions): OpenedBuild {
  if (!isElf(given.bytes)) {
    const build = openWasmBuild(given, companions, 'salvage');
    const { module } = build.symbols;
    // With no code, there is nothing to salvage.
    if (module.damage.length > 0 && module.bodyCount === 0) openWasmBuild(given, companions);
    return build;
  }
  const elf = reading(given.name, () => new ElfFile(given.bytes), 'ELF file');
  const debugFile = findDebugFile(elf, { fileName: given.name, folder: given.folder, companions });
  return { ...given, sourceMap: null, debugFile, symbols: new ElfSymbols(elf, debugFile) };
}
