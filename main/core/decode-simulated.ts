import { existsSync } from 'node:fs';
import { hasCode } from '../../shared/errors.ts';
import type { Trace } from '../../shared/model/traces.ts';
import { Matcher } from '../crashes/matching.ts';
import { type Build, SymbolStore } from '../crashes/symbol-store.ts';
import type { Simulator } from '../simulator/simulator.ts';
import { Blobs, sha256 } from '../store/blobs.ts';
import { Database } from '../store/database.ts';
import { homeFolder, layoutOf } from '../store/paths.ts';
import { decodeTrace, undecoded } from '../symbols/decode.ts';
import { findSourceMap } from '../symbols/nearby-files.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { WasmSymbols } from '../symbols/wasm/wasm-symbols.ts';
import { WasmModule } from '../wasm/module.ts';
import { codeOf } from '../wasm/strip.ts';

/** SQLite allows this beside a running core. Where the database cannot be used, the module's own names have to do. */
function keptBuildWithCode(databasePath: string, code: Uint8Array): Build | undefined {
  if (!existsSync(databasePath)) return undefined;
  let database: Database | undefined;
  try {
    database = Database.open(databasePath);
    return new SymbolStore(database).bestWithCode(sha256(code));
  } catch (error) {
    if (hasCode(error, 'native-module') || hasCode(error, 'store-unusable')) return undefined;
    throw error;
  } finally {
    database?.close();
  }
}

/**
 * Decodes a crash on a simulated device that any client may have installed to. host_tool sends a module whole, with
 * its debug sections; wasmdock sends it stripped, and keeps the original.
 */
export async function decodeSimulated(simulator: Simulator, raw: RawTrace): Promise<Trace> {
  const modules = await simulator.control('modules', null).catch(() => []);
  const loaded = modules.find(({ applet }) => applet === raw.origin.applet);
  if (!loaded) return undecoded(raw, 'It is not known which applet this is from.');
  const module = new WasmModule(loaded.bytes);
  const own = new WasmSymbols(module, findSourceMap(module, { fileName: loaded.applet, folder: null }));
  const layout = layoutOf(homeFolder());
  const build = own.debugInfo === 'dwarf' ? undefined : keptBuildWithCode(layout.database, codeOf(module).bytes);
  if (!build) return decodeTrace(raw, own);
  return new Matcher(new Blobs(layout.blobs)).decodeAs(
    raw,
    { build, ranCodeStart: own.codeStart, applet: loaded.applet, foundBy: 'installed' },
    {},
  );
}
