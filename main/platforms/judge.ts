import { type Finding, finding } from '../../shared/model/applets.ts';
import { aDeviceOf, PLATFORM_NAMES, type Platform } from '../../shared/model/devices.ts';
import { formatPlace } from '../../shared/model/traces.ts';
import type { BoardName } from '../../shared/model/wasefire.ts';
import type { WasmBuild } from '../analysis/files.ts';
import { ENTRY, peripheralType } from '../protocols/embedded-wasm/abi.ts';
import { judgeModule as judgeForEmbeddedWasm } from '../protocols/embedded-wasm/verdict.ts';
import { deviceFunctionFor, handlerExport } from '../protocols/wamr/abi.ts';
import { judgeModule as judgeForWamr } from '../protocols/wamr/verdict.ts';
import { IMPORTS } from '../protocols/wasefire/abi.ts';
import { SideTableOverflow, withSideTable } from '../protocols/wasefire/side-table.ts';
import { judgeModule as judgeForWasefire } from '../protocols/wasefire/verdict.ts';
import type { WasmModule } from '../wasm/module.ts';
import { codeOf } from '../wasm/strip.ts';

/** What is known of the device that a module is meant for. */
export interface JudgeFor {
  platform: Platform | null;
  board: BoardName | null;
  memoryBytes?: number | undefined;
  /** Only for a simulated one. With extensions, it may have any import. */
  simulator?: { extended: boolean } | undefined;
}

/** By the function that each platform calls first, and else by whose imports it uses. Null if nothing tells. */
export function platformOf(module: WasmModule): Platform | null {
  if (handlerExport(module, 'on_init')) return 'wamr';
  const imports = module.importedFunctions();
  if (imports.some(peripheralType) || (module.exported(ENTRY, 'function') && !module.exported('init', 'function')))
    return 'embedded-wasm';
  const wasefire =
    imports.filter(({ name }) => IMPORTS.has(name)).length + Number(Boolean(module.exported('init', 'function')));
  const wamr = imports.filter(deviceFunctionFor).length;
  return wasefire === wamr ? null : wasefire > wamr ? 'wasefire' : 'wamr';
}

function judgeWasefire(module: WasmModule, build: WasmBuild, target: JudgeFor): Finding[] {
  const locate = (functionIndex: number, offset: number): string => {
    const { symbols } = build;
    // The outermost is the function that holds the instruction. The ones inlined into it are often a library's.
    const location = symbols
      .locate([{ functionIndex, offset: offset - codeOf(module).start + symbols.codeStart }])[0]
      ?.locations.at(-1);
    const place = location && formatPlace(location);
    return `${location?.function ?? `function ${functionIndex}`}${place ? ` at ${place}` : ''}`;
  };
  const findings = (sentSize: number): Finding[] => judgeForWasefire(module, { ...target, sentSize, locate });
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

/** `module` is the valid copy that would be sent, and `build` has its symbols. */
export function judge(module: WasmModule, build: WasmBuild, target: JudgeFor & { platform: Platform }): Finding[] {
  const own = platformOf(module);
  if (own && own !== target.platform) {
    const message = `It is an applet for ${PLATFORM_NAMES[own]}.`;
    return [finding('blocker', 'other-platform', message, `Install it on ${aDeviceOf(own)}.`)];
  }
  const judges = {
    wamr: () => judgeForWamr(build.symbols.module),
    wasefire: () => judgeWasefire(module, build, target),
    'embedded-wasm': () => [...judgeForEmbeddedWasm(module)],
  };
  const moot = target.simulator ? ['needs-display', ...(target.simulator.extended ? ['unknown-import'] : [])] : [];
  return judges[target.platform]().filter(({ code }) => !moot.includes(code));
}
