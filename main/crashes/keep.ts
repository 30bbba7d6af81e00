import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { Upload } from '../../shared/schemas.ts';
import { baseName } from '../../shared/text.ts';
import type { OpenedBuild } from '../analysis/files.ts';
import { type Blobs, sha256 } from '../store/blobs.ts';
import type { Symbols } from '../symbols/symbols.ts';
import { WasmModule } from '../wasm/module.ts';
import { codeOf, stripDebugSections } from '../wasm/strip.ts';
import type { Build } from './symbol-store.ts';

export function keepSources(blobs: Blobs, files: readonly Upload[]): Build['sources'] {
  for (const { name, bytes } of files) checkSize(name, bytes.length, LIMITS.sourceBytes);
  return Object.fromEntries(files.map(({ name, bytes }) => [baseName(name), blobs.put(bytes)]));
}

/** A file with debug information and no code is like no other, so it goes by its own hash. */
function codeFacts(symbols: Symbols, id: string): Pick<Build, 'codeHash' | 'strippedCodeStart'> {
  if (symbols.kind === 'elf') {
    const code = symbols.elf.codeRanges.flatMap(({ start, end }) => symbols.elf.codeAt(start, end - start) ?? []);
    return { codeHash: code.length > 0 ? sha256(code.map(sha256).join()) : id, strippedCodeStart: null };
  }
  const { bytes, start } = codeOf(symbols.module);
  const stripped = codeOf(new WasmModule(stripDebugSections(symbols.module), 'salvage')).start;
  return { codeHash: bytes.length > 0 ? sha256(bytes) : id, strippedCodeStart: stripped === start ? null : stripped };
}

/** Files a build's bytes away, and returns the entry for the symbol store. */
export function keepBuild(
  blobs: Blobs,
  { name, bytes, folder, symbols, sourceMap, debugFile }: OpenedBuild,
  companions: readonly Upload[] = [],
): Build {
  const id = blobs.put(bytes);
  return {
    id,
    kind: symbols.kind,
    buildId: symbols.buildId,
    ...codeFacts(symbols, id),
    fileName: name,
    size: bytes.length,
    debugInfo: symbols.debugInfo,
    keptAt: Date.now(),
    sourceMap: sourceMap && blobs.put(sourceMap),
    debugFile: debugFile && blobs.put(debugFile),
    folder,
    sources: keepSources(
      blobs,
      companions.filter((file) => file.bytes !== sourceMap && file.bytes !== debugFile),
    ),
  };
}
