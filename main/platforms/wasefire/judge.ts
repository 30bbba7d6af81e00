import { type Finding, finding } from '../../../shared/model/applets.ts';
import { formatPlace } from '../../../shared/model/traces.ts';
import type { WasmBuild } from '../../analysis/files.ts';
import { SideTableOverflow, withSideTable } from '../../protocols/wasefire/side-table.ts';
import { judgeModule } from '../../protocols/wasefire/verdict.ts';
import type { WasmModule } from '../../wasm/module.ts';
import { codeOf } from '../../wasm/strip.ts';
import type { TargetDevice } from '../platform.ts';

/** The verdict on a module as it would be sent, which is with its side table. */
export function judgeWasefire(module: WasmModule, build: WasmBuild, target: TargetDevice): Finding[] {
  const locate = (functionIndex: number, offset: number): string => {
    const { symbols } = build;
    // The outermost is the function that holds the instruction. The ones inlined into it are often a library's.
    const location = symbols
      .locate([{ functionIndex, offset: offset - codeOf(module).start + symbols.codeStart }])[0]
      ?.locations.at(-1);
    const place = location && formatPlace(location);
    return `${location?.function ?? `function ${functionIndex}`}${place ? ` at ${place}` : ''}`;
  };
  const findings = (sentSize: number): Finding[] => judgeModule(module, { ...target, sentSize, locate });
  // A side table can be worked out only for code that the interpreter takes.
  const early = findings(module.bytes.length);
  if (early.some(({ code }) => code === 'unsupported-feature')) return early;
  try {
    return findings(withSideTable(module, 'new').length);
  } catch (error) {
    if (!(error instanceof SideTableOverflow)) throw error;
    return [
      finding(
        'blocker',
        'side-table-overflow',
        `It does not fit a side table: ${error.message}.`,
        'Split it up, or optimise for size.',
      ),
      ...early,
    ];
  }
}
