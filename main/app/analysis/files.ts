/** Opens the files that name a build. This is all that `symbolicate --module` loads, so it must stay light. */
import { basename, dirname } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import type { FileInput, ModuleFiles, Upload } from '../../../shared/schemas.ts';
import { type Bundle, decodeBundle, isBundle } from '../../images/wfb.ts';
import { withoutSideTable } from '../../protocols/wasefire/side-table.ts';
import { readUserFile } from '../../store/files.ts';
import { findSourceMap } from '../../symbols/nearby-files.ts';
import { WasmModule } from '../../wasm/module.ts';
import { openModule, reading } from '../../wasm/open.ts';
import { exampleLike } from '../examples.ts';

export interface LoadedFile extends Upload {
  folder: string | null;
}

export interface OpenedBuild extends LoadedFile {
  module: WasmModule;
  sourceMap: Uint8Array | null;
}

export function loadFile(input: FileInput): LoadedFile {
  if ('path' in input) {
    return {
      name: basename(input.path),
      bytes: readUserFile(input.path, LIMITS.moduleBytes),
      folder: dirname(input.path),
    };
  }
  checkSize(input.name, input.bytes.length, LIMITS.moduleBytes);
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

/** The module as its compiler wrote it: out of its bundle, and without a side table. */
export function openBuild(given: LoadedFile, companions: ModuleFiles['companions']): OpenedBuild {
  const asGiven = openModule(given.name, unbundle(given).file.bytes);
  const file = { ...given, bytes: withoutSideTable(asGiven) };
  const module = file.bytes === asGiven.bytes ? asGiven : new WasmModule(file.bytes);
  const example = exampleLike(file.bytes);
  const folder = example ? dirname(example.path) : file.folder;
  const sourceMap = reading(file.name, () => {
    // Every lookup needs these, and cannot go on if they are damaged.
    for (const part of [module.imports, module.exports, module.bodies]) part();
    return findSourceMap(module, { fileName: file.name, folder, companions });
  });
  return { ...file, folder, module, sourceMap };
}
