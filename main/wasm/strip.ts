import { concatBytes } from '../../shared/bytes.ts';
import { TIER_SECTION, type Tier } from '../../shared/model/simulation.ts';
import type { WasmModule } from './module.ts';
import { type Section, WASM_HEADER, withCustomSection } from './sections.ts';

const FOR_TOOLS_ONLY =
  /^(\.debug_.*|reloc\..*|name|linking|producers|target_features|sourceMappingURL|external_debug_info)$/;

export function isForToolsOnly({ kind, name }: Section): boolean {
  return kind === 'custom' && FOR_TOOLS_ONLY.test(name);
}

/** The module without the sections that only tools read. The rest is copied byte for byte, `build_id` included. */
export function stripDebugSections(module: WasmModule): Uint8Array {
  const kept = module.sections.filter((section) => !isForToolsOnly(section));
  return concatBytes([WASM_HEADER, ...kept.map(({ header, end }) => module.bytes.subarray(header, end))]);
}

/** The code section's contents, which identify a build whatever was stripped from around them. */
export function codeOf(module: WasmModule): { start: number; bytes: Uint8Array } {
  const { start = 0, end = 0 } = module.section('code') ?? {};
  return { start, bytes: module.bytes.subarray(start, end) };
}

/** The copy to send, with the running mode that the user chose for it. */
export function withTier(sent: Uint8Array, tier: Tier | undefined): Uint8Array {
  return tier ? withCustomSection(sent, TIER_SECTION, tier) : sent;
}
