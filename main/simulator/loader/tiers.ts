import { setFlagsFromString } from 'node:v8';
import { fromUtf8 } from '../../../shared/bytes.ts';
import { DEFAULT_TIER, parseTier, TIER_SECTION, type Tier } from '../../../shared/model/simulation.ts';
import type { WasmModule } from '../../wasm/module.ts';
import { compile } from '../../wasm/open.ts';
import { withCustomSection } from '../../wasm/sections.ts';

/**
 * Baseline code that can tier up looks for the watchdog's interrupt only when its budget is spent. V8's own is millions
 * of turns of a loop, however slow each is. See `Runtime_WasmTriggerTierUp` in
 * https://github.com/v8/v8/blob/00282d7d1079/src/runtime/runtime-wasm.cc
 */
const TIERING_BUDGET = 50_000;

/** From version 13, V8 inlines by what baseline code has counted, and aborts the process where none has run. */
const NO_INLINING =
  Number.parseInt(process.versions.v8, 10) >= 13 ? '--no-wasm-inlining --no-wasm-inlining-call-indirect' : '';

const FLAGS: Record<Tier, string> = {
  baseline: '--liftoff --no-wasm-tier-up --no-wasm-dynamic-tiering',
  optimized: '--no-liftoff --no-wasm-tier-up --no-wasm-dynamic-tiering',
  tiered: `--liftoff --wasm-tier-up --wasm-dynamic-tiering --wasm-tiering-budget=${TIERING_BUDGET}`,
};

/** The module's own choice wins over its device's. One made at install is appended, and so wins over both. */
export function tierOf(module: WasmModule, deviceTier: Tier = DEFAULT_TIER): Tier {
  const own = module.sections.findLast(({ kind, name }) => kind === 'custom' && name === TIER_SECTION);
  return own ? parseTier(fromUtf8(module.bytes.subarray(own.start, own.end)).replace(/\0+$/, '')) : deviceTier;
}

/** V8's flags are the whole process's, so each module is compiled to the end while its own are set. */
export function compileAs(tier: Tier, bytes: Uint8Array): WebAssembly.Module {
  setFlagsFromString(`${NO_INLINING} --no-wasm-lazy-compilation ${FLAGS[tier]}`);
  try {
    // V8 would reuse the code of the same bytes, in whichever tier that is.
    return compile(withCustomSection(bytes, TIER_SECTION, tier));
  } finally {
    setFlagsFromString('--wasm-lazy-compilation');
  }
}
