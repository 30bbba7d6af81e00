/** Opens the files that name a build. This is all that `symbolicate --module` loads, so it must stay light. */
import { basename, dirname } from 'node:path';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import type { FileInput, ModuleFiles, Upload } from '../../../shared/schemas.ts';
import { readUserFile } from '../../store/files.ts';
import { findSourceMap } from '../../symbols/nearby-files.ts';
import type { WasmModule } from '../../wasm/module.ts';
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

export function openBuild(file: LoadedFile, companions: ModuleFiles['companions']): OpenedBuild {
  const module = openModule(file.name, file.bytes);
  const example = exampleLike(file.bytes);
  const folder = example ? dirname(example.path) : file.folder;
  const sourceMap = reading(file.name, () => {
    // Every lookup needs these, and cannot go on if they are damaged.
    for (const part of [module.imports, module.exports, module.bodies]) part();
    return findSourceMap(module, { fileName: file.name, folder, companions });
  });
  return { ...file, folder, module, sourceMap };
}
