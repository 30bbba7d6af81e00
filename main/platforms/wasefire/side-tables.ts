/** The side table that a file came with. */
import { type Finding, finding } from '../../../shared/model/applets.ts';
import type { SideTableFormat } from '../../../shared/model/wasefire.ts';
import { hasSideTable } from '../../protocols/wasefire/side-table.ts';
import type { WasmModule } from '../../wasm/module.ts';

/** Null if it has none, or a wrong one. `module` is the file without it. */
export function sideTableOf(file: Uint8Array, module: WasmModule): SideTableFormat | null {
  return (['new', 'old'] as const).find((format) => hasSideTable(file, module, format)) ?? null;
}

/** For a bundle, which upstream's tools send as it is. */
export function sideTableFindings(builtFor: SideTableFormat | null): Finding[] {
  if (builtFor === 'new') return [];
  const message = builtFor
    ? 'Its side table is for firmware from before 2025-09-30.'
    : 'Its side table is missing or wrong.';
  return [
    finding(
      'warning',
      'bundle-side-table',
      message,
      'wasmdock installs it with a correct one, but Wasefire’s own tools would not.',
    ),
  ];
}
