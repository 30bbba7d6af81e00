import type { Inspection, Sizes } from '../../shared/model/applets.ts';
import { readAot } from '../wasm/aot.ts';
import { isForToolsOnly } from '../wasm/strip.ts';
import type { PreparedModule } from './prepare.ts';

export const DEFAULT_FUNCTIONS_LISTED = 10;

function sizesOf({ report, sent, module, debugBuild }: PreparedModule, listed: number): Sizes | null {
  if (report.kind === 'aot') return { sections: readAot(sent).sections, functions: [], functionCount: 0 };
  if (report.kind !== 'wasm' || !module || !debugBuild) return null;
  const first = module.importedFunctions().length;
  const largest = module
    .bodies()
    .map(({ start, end }, position) => ({ index: first + position, size: end - start }))
    .sort((a, b) => b.size - a.size)
    .slice(0, listed);
  const found = debugBuild.symbols.locate(largest.map(({ index }) => ({ functionIndex: index, offset: null })));
  return {
    sections: module.sections.map((section) => ({
      name: section.name,
      size: section.end - section.header,
      isSent: !isForToolsOnly(section),
    })),
    functions: largest.map((entry, rank) => ({
      ...entry,
      name: found[rank]?.locations.at(-1)?.function ?? module.linkName(entry.index) ?? null,
    })),
    functionCount: module.bodyCount,
  };
}

/** The report, and where the module's bytes go. */
export function inspection(prepared: PreparedModule, functionsListed: number = DEFAULT_FUNCTIONS_LISTED): Inspection {
  return { ...prepared.report, defaultName: prepared.defaultName, sizes: sizesOf(prepared, functionsListed) };
}
