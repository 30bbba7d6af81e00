import { checkSize, LIMITS } from '../../../shared/limits.ts';
import type { Upload } from '../../../shared/schemas.ts';
import { baseName } from '../../../shared/text.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import { type Blobs, sha256 } from '../../store/blobs.ts';
import { debugInfoOf } from '../../symbols/symbol-file.ts';
import { WasmModule } from '../../wasm/module.ts';
import { codeOf, stripDebugSections } from '../../wasm/strip.ts';
import type { OpenedBuild } from './files.ts';

export function keepSources(blobs: Blobs, files: readonly Upload[]): Build['sources'] {
  for (const { name, bytes } of files) checkSize(name, bytes.length, LIMITS.sourceBytes);
  return Object.fromEntries(files.map(({ name, bytes }) => [baseName(name), blobs.put(bytes)]));
}

/** Files a build's bytes away, and returns the entry for the symbol store. */
export function keepBuild(
  blobs: Blobs,
  { name, bytes, folder, module, sourceMap }: OpenedBuild,
  companions: readonly Upload[] = [],
): Build {
  return {
    id: blobs.put(bytes),
    codeHash: sha256(codeOf(module).bytes),
    fileName: name,
    size: bytes.length,
    debugInfo: debugInfoOf(module, sourceMap !== null),
    keptAt: Date.now(),
    strippedCodeStart: codeOf(new WasmModule(stripDebugSections(module))).start,
    sourceMap: sourceMap && blobs.put(sourceMap),
    folder,
    sources: keepSources(
      blobs,
      companions.filter((file) => !file.name.endsWith('.map')),
    ),
  };
}
