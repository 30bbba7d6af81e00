import { ENTRY, peripheralType } from '../../protocols/embedded-wasm/abi.ts';
import { judgeModule } from '../../protocols/embedded-wasm/verdict.ts';
import { Evidence, type PlatformSupport } from '../platform.ts';
import { wamr } from '../wamr/platform.ts';

export const embeddedWasm: PlatformSupport = {
  recognise(module) {
    const usesPeripherals = module.importedFunctions().some(peripheralType);
    // With `init` too, it is a Wasefire applet that was linked as a command.
    const isCommand = module.exported(ENTRY, 'function') && !module.exported('init', 'function');
    return usesPeripherals || isCommand ? Evidence.strong : 0;
  },
  judge: (module) => [...judgeModule(module)],
  // Its simulated device borrows WAMR's protocol.
  forbiddenInName: wamr.forbiddenInName,
  project: { cHeader: 'embedded.h', assemblyScriptOptions: { exportStart: ENTRY } },
  loadDriver: async () => (await import('./driver.ts')).embeddedWasmDriver,
};
