/** Decodes the crashes of a simulated device that this command started. */
import { existsSync } from 'node:fs';
import type { Api } from '../../shared/api.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import type { Trace } from '../../shared/model/traces.ts';
import { decodeRun, type RanBuild } from '../crashes/decode-run.ts';
import type { LoadedModule } from '../simulator/control.ts';
import { sha256 } from '../store/blobs.ts';
import { homeFolder, layoutOf } from '../store/paths.ts';
import { undecoded } from '../symbols/decode.ts';
import { findSourceMap } from '../symbols/nearby-files.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { WasmSymbols } from '../symbols/wasm/wasm-symbols.ts';
import { WasmModule } from '../wasm/module.ts';
import { codeOf } from '../wasm/strip.ts';

/** `build` is that of the applet which the trace names. */
export function decodeApplet(raw: RawTrace, build: RanBuild | undefined): Trace {
  return build ? decodeRun(raw, build) : undecoded(raw, 'It is not known which applet this is from.');
}

/** Null if no build with that code is kept, or the data folder cannot be used. */
async function decodeInCore(api: Api, raw: RawTrace, module: WasmModule): Promise<Trace | null> {
  // Whoever has never kept a build gets no data folder from this.
  if (raw.frames.length === 0 || !existsSync(layoutOf(homeFolder()).database)) return null;
  const { bytes, start } = codeOf(module);
  const trace = { name: 'trace', bytes: toUtf8(raw.lines.join('\n')) };
  try {
    // Ctrl-C stops the device, and what it has printed by then is still decoded.
    return await api('traces.decodeRun', { trace, codeHash: sha256(bytes), codeStart: start }, { signal: undefined });
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    return null;
  }
}

/**
 * For a module that any client may have installed. host_tool sends one whole, with its debug sections. wasmdock sends
 * it stripped, and the core has the original.
 */
export async function decodeLoaded(api: Api, raw: RawTrace, modules: readonly LoadedModule[]): Promise<Trace> {
  const loaded = modules.find(({ applet }) => applet === raw.origin.applet);
  if (!loaded) return decodeApplet(raw, undefined);
  const module = new WasmModule(loaded.bytes);
  const symbols = new WasmSymbols(module, findSourceMap(module, { fileName: loaded.applet, folder: null }));
  const fromKeptBuild = symbols.debugInfo === 'dwarf' ? null : await decodeInCore(api, raw, module);
  return fromKeptBuild ?? decodeApplet(raw, { symbols, ranCodeStart: null });
}
