/**
 * Reads an install request, and refuses it in the real device's words and order.
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/module_wasm_app.c
 */
import { fromUtf8, startsWith, toUtf8 } from '../../../../shared/bytes.ts';
import { MAX_NAME_BYTES } from '../../../protocols/wamr/client.ts';
import { refusedFeatures, unlinkableImports } from '../../../protocols/wamr/verdict.ts';
import { isAot } from '../../../wasm/aot.ts';
import { WasmModule } from '../../../wasm/module.ts';
import { compile } from '../../../wasm/open.ts';
import { FormatError } from '../../../wasm/reader.ts';
import { WASM_HEADER, WASM_MAGIC } from '../../../wasm/sections.ts';

/** The message is the text of the error reply. */
export class AppManagerError extends Error {}

export const INSTALL_FAILED = 'Install WASM app failed: ';

export interface AppletSettings {
  /** What they were read from. */
  url: string;
  name: string;
  heap: number;
  /** 0 means unlimited. */
  timers: number;
  watchdogMs: number | null;
}

export const HEAP = { default: 8192, min: 256, max: 512 * 1024 * 1024 };
const TIMERS = { default: 20, max: 30 };

export function queryValue(url: string, key: string): string | undefined {
  const pairs = url.includes('?') ? url.slice(url.indexOf('?') + 1).split('&') : [];
  return pairs.find((pair) => pair.startsWith(`${key}=`))?.slice(key.length + 1);
}

export function readSettings(url: string): AppletSettings {
  const number = (key: string): number | undefined => {
    const text = queryValue(url, key);
    return text ? Math.max(0, Number.parseInt(text.slice(0, 9), 10) || 0) : undefined;
  };
  return {
    url,
    name: fromUtf8(toUtf8(queryValue(url, 'name') ?? '').subarray(0, MAX_NAME_BYTES)),
    heap: Math.min(Math.max(number('heap') ?? HEAP.default, HEAP.min), HEAP.max),
    timers: Math.min(number('timers') ?? TIMERS.default, TIMERS.max),
    watchdogMs: number('wd') || null,
  };
}

/** What a real device checks while the module is still arriving. */
export function checkHeader(bytes: Uint8Array): void {
  if (bytes.length === 0) throw new AppManagerError('Install Applet failed: invalid payload.');
  if (isAot(bytes))
    throw new AppManagerError(`${INSTALL_FAILED}AOT module load failed: the simulator needs the .wasm file`);
  if (!startsWith(bytes, WASM_MAGIC)) throw new AppManagerError(`${INSTALL_FAILED}invalid file format.`);
  if (!startsWith(bytes, WASM_HEADER)) throw new AppManagerError(`${INSTALL_FAILED}invalid WASM version.`);
}

export function loadModule(bytes: Uint8Array): WasmModule {
  try {
    const module = new WasmModule(bytes);
    module.types();
    compile(bytes);
    const [feature] = refusedFeatures(module).keys();
    if (feature === 'reference types') throw new FormatError('zero byte expected, or another use of reference types');
    if (feature) throw new FormatError(`this device has no ${feature}`);
    const [unlinkable] = unlinkableImports(module);
    if (unlinkable)
      throw new FormatError(`failed to link import ${unlinkable.kind} (${unlinkable.module}, ${unlinkable.name})`);
    return module;
  } catch (error) {
    if (error instanceof FormatError)
      throw new AppManagerError(`${INSTALL_FAILED}WASM module load failed: ${error.message}`);
    throw error;
  }
}
